// What a Vulkan driver says about its devices.
import type { DeviceInfo } from '@tunefarm/plan';
import { type Handle, pointerBytes } from '../ffi.ts';
import { kinds, type Vulkan } from './bindings.ts';
import { enumerate, invoke, obtain, textIn } from './status.ts';

const version = (major: number, minor: number) => (major << 22) | (minor << 12);
const leastVersion = version(1, 1);
const mostHandles = 64;
const queueFlags = { compute: 2 };
const deviceTypes = { discrete: 2, cpu: 4 };
const deviceLocalHeap = 1;

/** Offsets in VkPhysicalDeviceProperties. */
const at = {
  apiVersion: 0,
  driverVersion: 4,
  vendor: 8,
  type: 16,
  name: 20,
  maxStorageBufferRange: 324,
  maxPushConstantsSize: 328,
  maxStorageBuffers: 372,
  maxSharedMemorySize: 512,
  maxGroupCount: 516,
  maxInvocations: 528,
  maxGroupSize: 532,
  timestampPeriod: pointerBytes === 8 ? 720 : 712,
};

const vendors = new Map([
  [0x1002, 'AMD'],
  [0x1010, 'Imagination'],
  [0x106b, 'Apple'],
  [0x10de, 'NVIDIA'],
  [0x13b5, 'ARM'],
  [0x144d, 'Samsung'],
  [0x14e4, 'Broadcom'],
  [0x5143, 'Qualcomm'],
  [0x8086, 'Intel'],
  [0x10005, 'Mesa'],
]);

/** Only vendors' extensions count compute units: each one's structure, and the offset of the count in it. */
const unitQueries = [
  { extension: 'VK_NV_shader_sm_builtins', kind: 1000154001, offset: 0 },
  { extension: 'VK_AMD_shader_core_properties2', kind: 1000227000, offset: 4 },
  { extension: 'VK_ARM_shader_core_builtins', kind: 1000497001, offset: 8 },
];

export interface Physical {
  handle: Handle;
  properties: Buffer;
  extensions: string[];
  queueFamily: number;
  /** 0 where the queue has no timestamps. */
  timestampBits: number;
}

const extensionsIn = (entries: Buffer[]) => entries.map((entry) => textIn(entry));

export function createInstance(vk: Vulkan): Handle {
  // Without it, a loader hides drivers such as MoltenVK.
  const extensions = extensionsIn(enumerate(vk, 'vkEnumerateInstanceExtensionProperties', 260, null)).filter(
    (name) => name === 'VK_KHR_portability_enumeration',
  );
  const application = { sType: kinds.application, name: 'tunefarm', apiVersion: leastVersion };
  const { length } = extensions;
  const info = { sType: kinds.instance, flags: length, application, extensionCount: length, extensions };
  return obtain(vk, 'vkCreateInstance', info, null);
}

/** Those that have Vulkan 1.1 and can compute. Distributions install a driver for the CPU unasked, so it counts only alone. */
export function physicalDevices(vk: Vulkan, instance: Handle): Physical[] {
  const handles = new Array<Handle | null>(mostHandles).fill(null);
  const count = [mostHandles];
  invoke(vk, 'vkEnumeratePhysicalDevices', instance, count, handles);
  const usable = (handles.slice(0, count[0]) as Handle[]).flatMap((handle) => {
    const properties = Buffer.alloc(824);
    vk.vkGetPhysicalDeviceProperties(handle, properties);
    const families = enumerate(vk, 'vkGetPhysicalDeviceQueueFamilyProperties', 24, handle);
    const queueFamily = families.findIndex((family) => family.readUInt32LE(0) & queueFlags.compute);
    if (queueFamily < 0 || properties.readUInt32LE(at.apiVersion) < leastVersion) return [];
    const extensions = extensionsIn(enumerate(vk, 'vkEnumerateDeviceExtensionProperties', 260, handle, null));
    return [
      { handle, properties, extensions, queueFamily, timestampBits: families[queueFamily]!.readUInt32LE(8) },
    ];
  });
  const real = usable.filter(({ properties }) => properties.readUInt32LE(at.type) !== deviceTypes.cpu);
  return real.length > 0 ? real : usable;
}

/** The members of one structure that extends a device's properties or features. */
export function queryExtension(
  vk: Vulkan,
  { handle }: Physical,
  of: 'properties' | 'features',
  kind: number,
): Buffer {
  const next = Buffer.alloc(1024);
  next.writeUInt32LE(kind);
  const call = of === 'features' ? vk.vkGetPhysicalDeviceFeatures2 : vk.vkGetPhysicalDeviceProperties2;
  call(handle, { sType: kinds[of], next });
  return next.subarray(2 * pointerBytes);
}

export function limitsOf({ properties }: Physical) {
  const word = (offset: number) => properties.readUInt32LE(offset);
  return {
    isDiscrete: word(at.type) === deviceTypes.discrete,
    groupCounts: [0, 4, 8].map((axis) => word(at.maxGroupCount + axis)),
    pushBytes: word(at.maxPushConstantsSize),
    buffers: word(at.maxStorageBuffers),
    nsPerTick: properties.readFloatLE(at.timestampPeriod),
  };
}

/** Each type's property flags, and the largest heap that is the device's own. */
export function memoryOf(vk: Vulkan, { handle }: Physical): { typeFlags: number[]; bytes: number } {
  const memory = Buffer.alloc(520);
  vk.vkGetPhysicalDeviceMemoryProperties(handle, memory);
  const heaps = Array.from({ length: memory.readUInt32LE(260) }, (_, index) => 264 + 16 * index)
    .filter((offset) => memory.readUInt32LE(offset + 8) & deviceLocalHeap)
    .map((offset) => Number(memory.readBigUInt64LE(offset)));
  return {
    typeFlags: Array.from({ length: memory.readUInt32LE(0) }, (_, index) =>
      memory.readUInt32LE(4 + 8 * index),
    ),
    bytes: Math.max(0, ...heaps),
  };
}

const dotted = (packed: number) => [packed >>> 22, (packed >>> 12) & 0x3ff, packed & 0xfff].join('.');

/** packages/bundle/c/tunefarm_vulkan.h gives the same strings, by which a bundle knows the device. */
function driverVersionOf(vk: Vulkan, physical: Physical): string {
  const number = dotted(physical.properties.readUInt32LE(at.driverVersion));
  if (!physical.extensions.includes('VK_KHR_driver_properties')) return number;
  // Some drivers never change their number.
  const text = textIn(queryExtension(vk, physical, 'properties', 1000196000), 260);
  return text ? `${number} (${text})` : number;
}

/** `capabilities` are SPIR-V's, by name. */
export function describeDevice(vk: Vulkan, physical: Physical, capabilities: Set<string>): DeviceInfo {
  const { properties, extensions } = physical;
  const word = (offset: number) => properties.readUInt32LE(offset);
  const vendor = vendors.get(word(at.vendor)) ?? `0x${word(at.vendor).toString(16)}`;
  const isCpu = word(at.type) === deviceTypes.cpu;
  const units = unitQueries.find(({ extension }) => extensions.includes(extension));
  return {
    api: 'vulkan',
    vendor,
    name: textIn(properties, at.name),
    version: `Vulkan ${dotted(word(at.apiVersion))}`,
    cVersion: '',
    driverVersion: driverVersionOf(vk, physical),
    type: isCpu ? 'cpu' : 'gpu',
    computeUnits: units
      ? queryExtension(vk, physical, 'properties', units.kind).readUInt32LE(units.offset)
      : 0,
    clockMHz: 0,
    maxWorkGroupSize: word(at.maxInvocations),
    maxWorkItemSizeX: word(at.maxGroupSize),
    maxWorkItemSizeY: word(at.maxGroupSize + 4),
    maxWorkItemSizeZ: word(at.maxGroupSize + 8),
    localMemSize: word(at.maxSharedMemorySize),
    localMemDedicated: !isCpu && vendor !== 'ARM',
    globalMemSize: memoryOf(vk, physical).bytes,
    maxMemAllocSize: word(at.maxStorageBufferRange),
    maxConstantBufferSize: 0,
    nativeVectorWidth: 1,
    imageSupport: false,
    image2dMaxWidth: 0,
    image2dMaxHeight: 0,
    fp16: capabilities.has('Float16') && capabilities.has('StorageBuffer16BitAccess'),
    fp64: capabilities.has('Float64'),
    extensions: extensions.slice(0, 1000),
  };
}

/** The PCI bus of a card with memory of its own; else null. */
export function cardBus(vk: Vulkan, physical: Physical): number | null {
  if (!limitsOf(physical).isDiscrete || !physical.extensions.includes('VK_EXT_pci_bus_info')) return null;
  return queryExtension(vk, physical, 'properties', 1000212000).readUInt32LE(4);
}
