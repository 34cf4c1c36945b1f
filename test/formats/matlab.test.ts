import { describe, expect, it } from "vitest";
import { run } from "../../src/formats/matlab/interpreter.js";
import { parseProgram } from "../../src/formats/matlab/parse-program.js";
import { asNumbers, type Value } from "../../src/formats/matlab/values.js";
import { MATPOWER_TOOLBOX } from "../../src/formats/matpower/toolbox.js";
import { refusal, rowsOf } from "./samples.js";

function valueOfX(code: string): Value {
  const value = run(parseProgram(code, "t.m"), "t.m", MATPOWER_TOOLBOX).variables.get("x");
  if (value === undefined) throw new Error("x was not set");
  return value;
}

function expectRows(examples: [code: string, rows: number[][]][]): void {
  it.each(examples)("%s", (code, rows) => expect(rowsOf(asNumbers(valueOfX(code)))).toEqual(rows));
}

const A = "a = [1 2 3; 4 5 6];";

describe("arithmetic", () => {
  expectRows([
    ["x = [50/3, 135/sqrt(3)]", [[50 / 3, 135 / Math.sqrt(3)]]],
    ["x = [1+2*3, (1+2)*3, 8/4/2, 8-4-2, 2*3^2]", [[7, 9, 1, 2, 18]]],
    ["x = [-2^2, 2^-1, 2^3^2, (-2)^2, -(1+1)^2, --3]", [[-4, 0.5, 64, 4, -4, 3]]],
    ["x = [1e3 1E-2 1d2 .5 5. +7 1.e1]", [[1000, 0.01, 100, 0.5, 5, 7, 10]]],
    ["x = [Inf -Inf inf NaN 1/0]", [[Infinity, -Infinity, Infinity, NaN, Infinity]]],
    ["x = [1./[2 4], 2.^[1 2], [1 2].*[3 4]]", [[0.5, 0.25, 2, 4, 3, 8]]],
    [`${A} x = (a * [1; 0; 2])'`, [[7, 16]]],
    [
      `${A} x = a(:, 1:2).' .* [10 100] + [0; 1]`,
      [
        [10, 400],
        [21, 501],
      ],
    ],
    ["x = [1 < 2, 2 <= 1, 1 == 1, 1 ~= 1, 1 != 2, ~0, !5, 1 | 0 & 0, 1 + 1 == 2]", [[1, 0, 1, 0, 1, 1, 0, 1, 1]]],
    ["x = [0 && unknown, 1 || unknown]", [[0, 1]]],
    ["x = [1:3, 5:-2:1, 3:1, 1:1+1]", [[1, 2, 3, 5, 3, 1, 1, 2]]],
    ["x = 0:0.1:0.3", [[0, 0.1, 0.2, 0.3]]],
  ]);
});

describe("blanks inside brackets", () => {
  expectRows([
    ["x = [1 -2]", [[1, -2]]],
    ["x = [1 - 2, 1-2, 1- 2, 1 -2+1]", [[-1, -1, -1, 1, -1]]],
    ["x = [(1 -2) 3 * 4]", [[-1, 12]]],
    ["a = [7 8]; x = [a (1) a(1) a( 2 -1 )]", [[7, 8, 1, 7, 7]]],
    ["a = [7; 8]; x = [a' a']", [[7, 8, 7, 8]]],
    [
      "x = [1, 2,\n 3 ,4;;\n\n 5 2*3 % six ]\n 7 ... and\n 8]",
      [
        [1, 2],
        [3, 4],
        [5, 6],
        [7, 8],
      ],
    ],
    [
      "x = [[], [1; 2], [3; 4]; []; 5 6]",
      [
        [1, 3],
        [2, 4],
        [5, 6],
      ],
    ],
  ]);
});

describe("indexing", () => {
  expectRows([
    [`${A} x = [a(2, 1) a(3) a(end) a(end, end - 1) a(1, [3 1])]`, [[4, 2, 6, 5, 3, 1]]],
    [`${A} x = a(:)'`, [[1, 4, 2, 5, 3, 6]]],
    [`${A} x = a(a > 2)'`, [[4, 5, 3, 6]]],
    [
      `${A} x = a([1 2; 3 4])`,
      [
        [1, 4],
        [2, 5],
      ],
    ],
    [`${A} k = [2 1]; x = a(k(end), min(end, 7))`, [[3]]],
    [`${A} x = a(a(:, 1) == 4, 2:end)`, [[5, 6]]],
    [
      `${A} x = a; x(:, [1 3]) = x(:, [3 1]) * 10`,
      [
        [30, 2, 10],
        [60, 5, 40],
      ],
    ],
    [
      `${A} x = a; x(x > 4) = 0; x(:, 1) = [8 9]`,
      [
        [8, 2, 3],
        [9, 0, 0],
      ],
    ],
    [
      "x = [1 2]; x(end + 1, 3) = 5",
      [
        [1, 2, 0],
        [0, 0, 5],
      ],
    ],
    ["x(3) = 1", [[0, 0, 1]]],
    ["x = []; x(:, 1) = [1 2]; x(end + 1, :) = 3", [[1], [2], [3]]],
    [`${A} x = a; x(1, :) = []; x(:, 2) = []`, [[4, 6]]],
    ["x = 1:4; x([1 3]) = []; x(find(x > 9)) = 7", [[2, 4]]],
  ]);
});

describe("values are copies", () => {
  expectRows([
    ["a = [1 2]; a(1) = 3; x = a; a(2) = 4", [[3, 2]]],
    ["s.m = [1 2]; s.m(1) = 3; t = s; s.m(2) = 4; x = t.m", [[3, 2]]],
    ["a = [1 2]; a(1) = 3; c = {a}; a(2) = 4; x = c{1}", [[3, 2]]],
    ["x = []; for k = 1:2, a = [1 2]; a(k) = 0; x = [x a]; end", [[0, 2, 1, 0]]],
    ["x = 1:3; x(1) = 9; x([3 2 1]) = x", [[3, 2, 9]]],
  ]);
});

describe("functions", () => {
  expectRows([
    [`${A} [m, n] = size(a); x = [m n size(a) size(a, 2) numel(a) length(a) isempty([])]`, [[2, 3, 2, 3, 3, 6, 3, 1]]],
    [`${A} x = [sum(a), sum(a, 2)', sum([]), mean([1 3])]`, [[5, 7, 9, 6, 15, 0, 2]]],
    [`${A} x = [max(a), min(a, [], 2)', max([1 NaN], 0), any([0 1]), all([0 1])]`, [[4, 5, 6, 1, 4, 1, 0, 1, 0]]],
    ["x = [round([2.5 -2.5]), fix(-1.7), floor(-1.2), mod(-1, 3), rem(-1, 3), abs(-2)]", [[3, -3, -1, -2, 2, -1, 2]]],
    ["x = [zeros(1, 2), ones([1 2]), repmat([7 8], 1, 2)]", [[0, 0, 1, 1, 7, 8, 7, 8]]],
    [
      "x = reshape(1:4, 2, 2)",
      [
        [1, 3],
        [2, 4],
      ],
    ],
    ["[~, x] = ismember([5 6 7], [7 5 5])", [[2, 0, 1]]],
    ["x = find(isinf([1; Inf; -Inf]) & ~isnan([1; 2; 3]))", [[2], [3]]],
    ["fuel = {'coal'; 'wind'}; fuel{3} = ['co' \"al\"]; x = strcmp(fuel, 'coal')'", [[1, 0, 1]]],
    ["s = struct('a', 1); s.if.lims = 2; x = [s.a s.if.lims isfield(s, 'if') isfield(s, 'b')]", [[1, 2, 1, 0]]],
    ["pi = 3; x = pi", [[3]]],
  ]);
});

describe("MATPOWER's names", () => {
  const skip = (count: number): string => "~, ".repeat(count);
  expectRows([
    ["[a, b, c, d, e, f, g] = idx_bus; x = [a b c d e f g]", [[1, 2, 3, 4, 1, 2, 3]]],
    [`[${skip(9)}a, b, ${skip(2)}c, d] = idx_gen; x = [a b c d]`, [[10, 22, 25, 11]]],
    [`[${skip(10)}a, b, ${skip(4)}c, d, e, f] = idx_brch; x = [a b c d e f]`, [[11, 14, 19, 12, 13, 20]]],
    ["define_constants; x = [REF VMIN APF MU_QMIN ANGMAX PF POLYNOMIAL COST]", [[3, 13, 21, 25, 13, 14, 2, 5]]],
    ["c = idx_dcline; x = [c.PMIN c.LOSS1]", [[10, 17]]],
  ]);
});

describe("statements and comments", () => {
  expectRows([
    ["if 0, x = 1; elseif [1 1], x = 2; else, x = 3; end", [[2]]],
    ["x = 0; if [1 0] x = 1; end; if [], x = 2; endif", [[0]]],
    ["x = 0;\nif (x < 1)\n  if x, x = 5; else x = 6; end\nend", [[6]]],
    ["x = 0; for k = [1 2; 3 4]\n x = x * 10 + k(2);\nend", [[34]]],
    ["x = 1; if x, return; end; x = 2", [[1]]],
    ["x = 1\n%{\nx = 2\n  %{\n  %}\nx = 3\n%}\n%{ no block\nx = x + 10 # more", [[11]]],
    ["x = [1\n%{\n2\n%}\n3]'", [[1, 3]]],
    ["x = 1 + ... why\n 2", [[3]]],
  ]);

  it("keeps quotes, comment signs and brackets inside text", () => {
    expect(valueOfX("c = {'a' 'O''Neil % ]; }'; 'b', \"c\"}; x = c{1, 2}")).toMatchObject({ text: "O'Neil % ]; }" });
  });

  it("runs a loop over a large table without copying it each time", () => {
    const code = "a = zeros(80000, 13); for k = 1:size(a, 1), a(k, 3) = a(k, 3) + 2; end; x = sum(a(:, 3))";
    expect(asNumbers(valueOfX(code)).values[0]).toBe(160000);
  });
});

describe("control flow", () => {
  expectRows([
    ["switch 2, case 1, x = 1; case {3, 2}, x = 2; otherwise, x = 3; end", [[2]]],
    ["switch 'hot'\n % why\n case 'cold'\n x = 1;\n case 5\n x = 2;\n otherwise\n x = 3;\nend", [[3]]],
    ["x = []; k = 0; while 1, k += 1; if k == 2, continue; end; if k > 3, break; end; x(end+1) = k; end", [[1, 3]]],
    ["x = 0; for a = 1:2, for b = 1:5, switch b, case 3, break; end; x = x + 1; end; end", [[4]]],
    ["x = 1; try\n x = 2; error('no'); x = 3;\ncatch fault\n x = x * 10;\nend", [[20]]],
    [
      "k = 5; [a, b] = both(2); x = [a b k];\nfunction [p, q] = both(k, unused)\n k = k + 1; p = k; q = nargin;",
      [[3, 1, 5]],
    ],
  ]);
});

describe("harmless statements", () => {
  expectRows([
    ["clc; clear all; close all\nformat long g, warning off\ntic; x = 1; fprintf('%d\\n', x); disp(x), x", [[1]]],
    ["x = 1; if ~x, plot(x); hold on; error('never'); end", [[1]]],
    ["a1 = 1; a2 = 2; b = 3; clear a*; x = [exist('a1', 'var') exist('b', 'var')]", [[0, 1]]],
    ["ids = [1 'A '; 22 'B']; x = 1", [[1]]],
  ]);
});

describe("complex numbers", () => {
  expectRows([
    ["z = (1 + 2i) * (3 - 1j) / 2i; x = [real(z) imag(z) abs(3 + 4*i) angle(-1)]", [[2.5, -2.5, 5, Math.PI]]],
    ["z = [1 2; 3 4i]; z(1, 2) = 1i; w = z'; v = z.'; x = imag([w(2, :) v(2, :)])", [[-1, -4, 1, 4]]],
    ["x = [(2i)^2, 1i * conj(1i), imag(sqrt(-4)), real(sqrt(3 + 4i)), [1 1i] * [1; 1i]]", [[-4, 1, 2, 2, 0]]],
    ["x = round(1e6 * [imag(exp(1i * pi / 6)), real((-8)^(1/3)), imag(sum([1i 2i]))])", [[5e5, 1e6, 3e6]]],
    ["z = [1i 2i]; z(1) = 3i; y = z; z(2) = 4i; x = imag(y)", [[3, 2]]],
  ]);
});

describe("sparse matrices and sets", () => {
  expectRows([
    ["a = sparse([1 1 2], [3 3 1], [4 5 6], 2, 3); x = full(a(:)')", [[0, 6, 0, 0, 9, 0]]],
    ["x = [size(sparse(2, 5)), sparse(1, [1 3], -1), nnz(speye(3)), diag(diag([7 8]))']", [[2, 5, -1, 0, -1, 3, 7, 8]]],
    ["[a, k] = sort([3 NaN 1], 'descend'); b = sortrows([2 1; 1 9; 1 3]); x = [k b(:, 2)']", [[2, 1, 3, 3, 9, 1]]],
    ["x = [unique([3 1 3]), setdiff(1:4, [2; 3]), cumsum([1 2]), linspace(0, 1, 3)]", [[1, 3, 1, 4, 1, 3, 0, 0.5, 1]]],
  ]);
});

it.each([
  ["['Bus ' num2str(12)]", "Bus 12"],
  ["[num2str(pi) ' ' num2str(123.456) ' ' num2str(1e-7) ' ' num2str(2/3, 2)]", "3.1416 123.456 1e-07 0.67"],
  ["sprintf('%s-%03d|%6.2f|%g%%', 'G', 7, -1.5, 1e6)", "G-007| -1.50|1e+06%"],
  ["sprintf('%d,', [1 2; 3 4])", "1,3,2,4,"],
  ["upper(strcat('a ', 'b'))", "AB"],
])("makes the text %s", (code, text) => {
  expect(valueOfX(`x = ${code}`)).toMatchObject({ text });
});

describe("what it cannot follow", () => {
  it.each<[code: string, message: RegExp]>([
    ["eval('x = 1')", /command "eval" is outside/],
    ["load grid.mat", /command "load" is outside/],
    ["a = 1; clear; x = a", /"a" is neither/],
    ["global g", /command "global" is outside/],
    ["error('my:id', 'unit %d is off', 3)", /its own error: unit 3 is off/],
    ["assert(1 > 2)", /assertion fails/],
    ["try, x = system('ls'); catch, x = 1; end", /"system" is neither/],
    ["x = disp(1)", /gives no value/],
    ["disp(typo)", /"typo" is neither/],
    ["x = sparse(3, 1, 1, 2, 2)", /no entry \(3, 1\)/],
    ["x = 'ab'; while 1, x = [x x]; end", /limit of 1,000,000 characters/],
    ["x = loadcase('../other')", /not in this file's own folder/],
    ["x = system('ls')", /"system" is neither a variable nor a supported function/],
    ["x = constructor", /"constructor" is neither/],
    ["x = @(a) a", /found "@"/],
    ["x + 1", /expected "=", but found "\+"/],
    ["1 2 3;", /outside any table/],
    ["x = 1 2", /expected the end of the statement, but found "2"/],
    ["x = [1.5.3]", /"1.5.3" is not a number/],
    ["x = [1 2in]", /"2in" is not a number/],
    ["x = [1e 2]", /"1e" is not a number/],
    ["x = [1,,2]", /expected a value/],
    ["x = [1 \u22122]", /U\+2212/],
    ["x = [1\u00a02]", /invisible character U\+00A0/],
    ["x = acos(2)", /complex/],
    ["x = max(sqrt(-1))", /complex matrix. Take its real/],
    ["x = [1 2; 3]", /1 value, where others have 2/],
    ["x = [1 2] + [1 2 3]", /1×2 matrix and a 1×3 matrix/],
    ["x = [1 2] * [1 2]", /Use "\.\*"/],
    ["x = 1 / [1 2]", /Use "\.\/"/],
    ["x = [1 'a']; x = x(1)", /mixes text and numbers on line 3/],
    ["x = [1 2]; x = x(3)", /no entry 3/],
    ["x = [1 2]; x(0) = 1", /0 is no index/],
    ["x = [1 2; 3 4]; x(:, 1) = [1 2 3]", /does not fit/],
    ["x = [1 2; 3 4]; x(1, 1) = []", /whole rows or columns/],
    ["s.a = 1; x = s.b", /no field "b"/],
    ["if NaN, end", /neither true nor false/],
    ["[a, b] = sqrt(4)", /2 names/],
    ["x = 'open", /text is not closed/],
    ["x = [1 2\n3 4", /not closed before the end of the file/],
    ["if 1\nx = 1", /"if" is not closed/],
    ["%{\nx = 1", /block comment is not closed/],
    ["x = zeros(1e5)", /limit of 20,000,000 entries/],
    ["x = [zeros(2e6, 1); 1]", /limit of 2,000,000 rows/],
    ["x = 1:1e12", /limit of 20,000,000 entries/],
    ["x(1e9, 1) = 1", /limit of 20,000,000 entries/],
    ["x = ones(2000) * ones(2000)", /computes more than the limit/],
    ["while 1, for b = 1:1e5, define_constants; end, end", /computes more than the limit/],
  ])("refuses %j with its line", (code, message) => {
    const error = refusal(() => valueOfX(`first = 1;\n\n${code}`));
    expect(error.message).toMatch(message);
    expect(error).toMatchObject({ file: "t.m", line: 3 });
  });

  it.each(["x = (", "x = [", "x = {", "x = -", "x = a("])("bounds the nesting of %j", (start) => {
    expect(refusal(() => valueOfX(`x = ${start.slice(4).repeat(50_000)}1`)).message).toMatch(/limit of 100 levels/);
  });

  it("bounds calls that each nest as deeply as they may", () => {
    const code = `x = f;\nfunction y = f\ny = ${"[abs(".repeat(48)}f${")]".repeat(48)};`;
    expect(refusal(() => valueOfX(code)).message).toMatch(/line 3: .*deeper than the limit of 8/);
  });

  it("bounds the nesting of blocks and fields, but not the length of a sum", () => {
    expect(refusal(() => valueOfX("if 1\n".repeat(50_000))).message).toMatch(/limit of 100 levels/);
    expect(refusal(() => valueOfX(`x${".a".repeat(50_000)} = 1`)).message).toMatch(/limit of 100 levels/);
    expect(asNumbers(valueOfX(`x = 0${" + 1".repeat(50_000)}`)).values[0]).toBe(50_000);
  });
});
