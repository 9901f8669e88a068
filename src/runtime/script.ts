import type { Frame } from "./capture.js";
import type { PackageHome, LocationFields } from "./location.js";

/** What is known of one piece of loaded code. */
export interface MappedScript {
  /** `"added"` is code that the compiler wrote, such as a helper. */
  fields(frame: Frame): LocationFields | "added" | "unknown";
  home?: PackageHome | undefined;
  /** The two ends of a return address. Only code that srcd compiled has an id. */
  name: string;
  id?: string | undefined;
  /** Set if there is no map, and the script is taken for its own source. */
  isUnmapped?: boolean;
}
