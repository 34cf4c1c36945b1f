#!/usr/bin/env node
// dist/cli.js: the path by which scripts know the command.
process.getBuiltinModule("node:module").createRequire(import.meta.url)("./cli.cjs");
