/** Under Vitest, a module's code ends with this and its map's `x_srcd`, which Vite drops from maps. */
export const FRAMES_COMMENT: string = "\n//# srcdFrames=";
