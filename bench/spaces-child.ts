// Builds the space of one file, and prints its figures as JSON.
import { readFileSync } from 'node:fs';
import { readSpaceFile } from '@tunefarm/formats';
import { buildSpace } from '@tunefarm/space';

const path = process.argv[2]!;
const definition = readSpaceFile(path, () => readFileSync(path)).space({});
const start = performance.now();
const space = buildSpace(definition, {});
const built = performance.now();
space.funnel();

const figures = {
  cartesian: space.cartesian,
  valid: space.size,
  buildMs: built - start,
  funnelMs: performance.now() - built,
  processMB: process.resourceUsage().maxRSS / 1024,
};
export type SpaceFigures = typeof figures;
console.log(JSON.stringify(figures));
