import type { Figures, Profile } from '@tunefarm/plan';

const figure = (value: number) => String(value >= 100 ? Math.round(value) : Number(value.toPrecision(3)));
const rate = (gbPerSecond: number) => `${figure(gbPerSecond)} GB/s`;

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(bytes) / 10));
  return `${figure(bytes / 1024 ** power)} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

const levels = (sizes: number[]) => sizes.map(formatBytes).join(', ');

const wording: { [Name in keyof Figures]: [label: string, format: (value: Figures[Name]) => string] } = {
  peakGflops: ['Peak', (gflops) => `${figure(gflops)} GFLOPS`],
  copyRates: [
    'Copy',
    (rates) =>
      rates.map(({ bytes, gbPerSecond }) => `${rate(gbPerSecond)} at ${formatBytes(bytes)}`).join(', '),
  ],
  bufferGbPerSecond: ['Cached buffer', rate],
  textureGbPerSecond: ['Cached texture', rate],
  localGbPerSecond: ['Local memory', rate],
  constantGbPerSecond: ['Constant memory', rate],
  fastWidths: ['Fastest loads', (widths) => `${widths.join(' or ')} floats`],
  cacheBytes: ['Caches', levels],
  lineBytes: ['Cache line', formatBytes],
  textureCacheBytes: ['Texture caches', levels],
  textureLineBytes: ['Texture line', formatBytes],
  textureOnlyL1: ['L1 serves', (only) => (only ? 'textures only' : 'buffers too')],
  registersPerItem: ['Registers', (count) => `${count} for an item`],
  registerPool: [
    'Register pool',
    (pool) => (pool === 'dedicated' ? 'none: each item has its own' : String(pool)),
  ],
  warpSize: ['Warp', (items) => `${items} items`],
  alusPerUnit: ['ALUs', (count) => `${count} in a compute unit`],
  launchMicroseconds: ['Launch', (time) => `${figure(time)} µs`],
  barrierNanoseconds: ['Barrier', (time) => `${figure(time)} ns`],
};

function rowOf<Name extends keyof Figures>(profile: Profile, name: Name) {
  const finding = profile[name];
  if (!finding) return [];
  const [label, format] = wording[name];
  const conclusive = finding.inconclusive === undefined;
  const text = conclusive ? format(finding.value as Figures[Name]) : `inconclusive: ${finding.inconclusive}`;
  return [{ name, label, text, conclusive }];
}

/** The figures in words, for the command line and the dashboard alike. */
export function describeProfile(profile: Profile) {
  return (Object.keys(wording) as (keyof Figures)[]).flatMap((name) => rowOf(profile, name));
}
