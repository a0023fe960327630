/** What probes find out about a device model. Sizes are in bytes, and rates are the whole device's. */
export interface Figures {
  /** Of floats. */
  peakGflops: number;
  /** What a copy reads and writes together, by how much that is. The last outgrows the caches. */
  copyRates: { bytes: number; gbPerSecond: number }[];
  /** Reads that hit the nearest cache, at the fastest width. */
  bufferGbPerSecond: number;
  textureGbPerSecond: number;
  localGbPerSecond: number;
  constantGbPerSecond: number;
  /** In floats: the loads from a buffer that are about as fast as any. */
  fastWidths: number[];
  /** Nearest first. */
  cacheBytes: number[];
  lineBytes: number;
  textureCacheBytes: number[];
  textureLineBytes: number;
  /** The nearest cache serves images, and buffers pass it by. */
  textureOnlyL1: boolean;
  /** Of 32 bits. */
  registersPerItem: number;
  /** What a group's items share. */
  registerPool: number | 'dedicated';
  warpSize: number;
  alusPerUnit: number;
  launchMicroseconds: number;
  barrierNanoseconds: number;
}

export type Finding<T> = { value: T; inconclusive?: undefined } | { value?: undefined; inconclusive: string };

/** A figure is absent until its probe has run. */
export type Profile = { [Name in keyof Figures]?: Finding<Figures[Name]> };

export interface CurvePoint {
  x: number;
  /** From the fastest of its runs. */
  y: number;
  /** How much slower the second fastest was: 0.1 is 10%. */
  noise: number;
}

export interface Curve {
  name: string;
  points: CurvePoint[];
}

/** What one probe measured, and what follows from it. */
export interface ProbeReport {
  curves: Curve[];
  findings: Profile;
}

/** What the hardware-aware rules did to a family's space. */
export interface Pruning {
  /** The valid configs without them. */
  before: number;
  skipped: { name: string; reason: string }[];
}
