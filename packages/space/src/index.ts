export type { Config, Parameter, Value } from '@tunefarm/plan';
export { didYouMean, InputError } from '@tunefarm/plan';
export type { Point, Random, Scope, Space } from './types.ts';
