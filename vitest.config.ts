import { configDefaults, defineConfig } from "vitest/config";

/** Folders of test/ that need more than Node, or more time than `npm test` has. */
const separateSuites = ["browser", "nats", "shared", "languages", "package"];

export default defineConfig({
  test: {
    projects: [
      {
        test: {
          name: "default",
          include: ["test/**/*.test.ts"],
          exclude: [...configDefaults.exclude, ...separateSuites.map((name) => `test/${name}/**`)],
          // Its tests never wait, so they need no spare core.
          maxWorkers: "100%",
          testTimeout: 60_000,
          hookTimeout: 60_000,
        },
      },
      ...separateSuites.map((name) => ({
        test: { name, include: [`test/${name}/**/*.test.ts`], testTimeout: 300_000, hookTimeout: 300_000 },
      })),
    ],
  },
});
