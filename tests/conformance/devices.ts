import { genericDevice } from '@tunefarm/plan';

export const wideCpu = {
  ...genericDevice,
  name: 'CPU with 512-bit vectors',
  type: 'cpu',
  maxWorkGroupSize: 4096,
  nativeVectorWidth: 16,
  localMemSize: 2 ** 20,
  localMemDedicated: false,
  fp16: false,
};

const phone = (name, maxWorkGroupSize, itemSide, localKib, allocationMib) => ({
  ...genericDevice,
  name,
  maxWorkGroupSize,
  maxWorkItemSizeX: itemSide,
  maxWorkItemSizeY: itemSide,
  localMemSize: localKib * 2 ** 10,
  maxMemAllocSize: allocationMib * 2 ** 20,
  nativeVectorWidth: 4,
});

// The smallest group is a Mali T628's, and the smallest local memory a PowerVR GE8320's.
export const smallPhone = phone('small phone', 256, 256, 4, 1024);

/**
 * From clinfo listings that the devices' owners have published, among others in the issue trackers of PlaidML
 * and Arm's Compute Library. What a listing leaves out is as small as on any of the others.
 */
export const phones = [
  phone('Adreno 650', 1024, 1024, 32, 951),
  phone('Adreno 730', 1024, 1024, 32, 1024),
  phone('Mali-T628', 256, 256, 4, 341),
  phone('Mali-G52', 384, 384, 4, 341),
  phone('Mali-G72', 384, 256, 32, 1024),
  phone('Mali-G77', 512, 256, 4, 341),
  phone('PowerVR GE8320', 512, 256, 4, 341),
];

/** The devices on one of which a preset must be valid. Its name may say which it is for. */
export function devicesFor(preset) {
  if (/cpu/.test(preset)) return [wideCpu];
  if (/phone/.test(preset)) return [phones.find(({ name }) => name === 'Mali-G72')];
  return /gpu|adreno|mali/.test(preset) ? [genericDevice] : [genericDevice, wideCpu];
}
