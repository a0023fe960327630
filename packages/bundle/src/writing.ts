// For the farm, which writes bundles. Apps get none of this, so it may change.
export { checksumOf } from './checksum.ts';
export { deviceDistance, identify, matches } from './devices/identity.ts';
export * as deviceRules from './devices/rules.ts';
export * from './format.ts';
export { type Formula, type Operator, operators } from './formula.ts';
export { deviceTypes } from './lookup.ts';
export type { Argument, Launch } from './plan.ts';
export { rankVariants } from './ranking.ts';
