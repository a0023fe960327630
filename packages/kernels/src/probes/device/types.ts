import type { Curve, DeviceInfo, Figures, Fill, Plan, Profile } from '@tunefarm/plan';

/** One plan, which gives one point of a curve. */
export interface Setting {
  curve: string;
  x: number;
  plan: Plan;
  /** From the time of one run. */
  yOf(ms: number): number;
}

/** Micro-benchmarks that are timed against each other on one device, and the analyser of their curves. */
export interface DeviceProbe {
  name: string;
  title: string;
  axes: { x: string; y: string; logarithmic?: boolean };
  /** Whether it is part of the quick subset. */
  quick: boolean;
  figures: (keyof Figures)[];
  /** Why it can tell nothing about this device. */
  whyNot?(device: DeviceInfo): string | undefined;
  settings(device: DeviceInfo, quick: boolean): Setting[];
  fills?: Record<string, Fill>;
  /** The output whose elements make the curve, in place of times. */
  readBack?: string;
  /** A curve lacks the points whose launch the driver refused. */
  analyse(curves: Curve[]): Profile;
}

export const needsWarps = ({ type }: DeviceInfo) =>
  type === 'cpu' ? 'a CPU runs a group as a loop, not as warps' : undefined;

export function needsTextures({ type, imageSupport }: DeviceInfo): string | undefined {
  if (!imageSupport) return 'the device has no images';
  return type === 'cpu' ? 'a CPU has no texture unit' : undefined;
}

export const largestGroup = ({ maxWorkGroupSize, maxWorkItemSizeX }: DeviceInfo) =>
  Math.max(1, Math.min(maxWorkGroupSize, maxWorkItemSizeX, 1024));
