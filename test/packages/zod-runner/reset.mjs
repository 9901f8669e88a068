// Runs before each test file. Many leave a locale or an error map behind.
import { config, core, locales } from "zod/v4";

for (const key of Object.keys(core.globalConfig)) delete core.globalConfig[key];
config(locales.en());
