// All that apps may rely on.
export type { Match } from './devices/identity.ts';
export type { DeviceInfo } from './devices/info.ts';
export { BundleError } from './errors.ts';
export type { Bundle, Timing } from './format.ts';
export { type Choice, lookup } from './lookup.ts';
export type { Config, Plan, Problem } from './plan.ts';
export { readBundle } from './read.ts';
export { createTiling, type Tile, type Tiling, type TilingStore } from './tiling.ts';
