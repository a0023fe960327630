// From Liang et al., "Romou: Rapidly Generate High-Performance Tensor Kernels for Mobile GPUs".
import { type DeviceInfo, type Figures, genericDevice, type Profile } from '@tunefarm/plan';

export interface KnownDevice {
  info: DeviceInfo;
  profile: Profile;
}

/** The limits that the paper does not give are a typical GPU's. */
function known(info: Partial<DeviceInfo>, figures: Partial<Figures>): KnownDevice {
  const findings = Object.entries(figures).map(([name, value]) => [name, { value }]);
  return { info: { ...genericDevice, ...info }, profile: Object.fromEntries(findings) };
}

/** The paper gives DRAM's rate without a size. No phone's cache comes near this one. */
const dram = (gbPerSecond: number) => [{ bytes: 2 ** 28, gbPerSecond }];

/** Measured on the 640, and reported as similar on the 630. A warp has 64 or 128 items. */
const adreno = {
  fastWidths: [4],
  textureCacheBytes: [1024],
  textureLineBytes: 32,
  textureOnlyL1: true,
  registersPerItem: 181,
  warpSize: 64,
};

export const publishedDevices: ReadonlyMap<string, KnownDevice> = new Map([
  [
    'adreno-630',
    known(
      { vendor: 'QUALCOMM', name: 'Adreno 630', computeUnits: 2, clockMHz: 710 },
      {
        ...adreno,
        peakGflops: 720,
        copyRates: dram(26),
        textureGbPerSecond: 145,
        bufferGbPerSecond: 79,
        registerPool: 256 * 181,
        alusPerUnit: 256,
      },
    ),
  ],
  [
    'adreno-640',
    known(
      { vendor: 'QUALCOMM', name: 'Adreno 640', computeUnits: 2, clockMHz: 585 },
      {
        ...adreno,
        peakGflops: 890,
        copyRates: dram(28),
        textureGbPerSecond: 190,
        bufferGbPerSecond: 96,
        registerPool: 384 * 181,
        alusPerUnit: 384,
      },
    ),
  ],
  [
    'mali-g76',
    known(
      { vendor: 'ARM', name: 'Mali-G76', computeUnits: 5, clockMHz: 800, localMemDedicated: false },
      {
        peakGflops: 190,
        copyRates: dram(11),
        textureGbPerSecond: 30,
        bufferGbPerSecond: 23.3,
        fastWidths: [4],
        registersPerItem: 64,
        registerPool: 'dedicated',
        alusPerUnit: 24,
      },
    ),
  ],
]);
