// A worker's entry. The build bundles it into src/generated/worker-source.ts.

import { expose } from "comlink";
import { EXTENSIONS } from "./methods/extensions.js";
import { RegionService } from "./transport/workers/service.js";
import { parentEndpoint } from "./transport/workers/thread.js";

expose(new RegionService(EXTENSIONS), parentEndpoint());
