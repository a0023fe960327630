export { type PeakKernel, peakFlops, peakPlan } from './arithmetic.ts';
export { copyFills, copyPlan, copyShapes, copyUnitBytes, describeCopy } from './copy.ts';
export { describeProfile, formatBytes } from './describe.ts';
export {
  deviceProbes,
  findProbe,
  type Measured,
  profileOf,
  reportOf,
  spoiledReport,
  wasDisturbed,
} from './device/suite.ts';
export type { DeviceProbe } from './device/types.ts';
export { type KnownDevice, publishedDevices } from './published.ts';
export { rooflineOf } from './roofline.ts';
