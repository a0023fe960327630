// The optional features that shaders may use. All that a device has are switched on.
import koffi from 'koffi';
import { switchesPointer, type Vulkan } from './bindings.ts';
import { type Physical, queryExtension } from './physical.ts';

const subgroupCapabilities = [
  '',
  'Vote',
  'Arithmetic',
  'Ballot',
  'Shuffle',
  'ShuffleRelative',
  'Clustered',
  'Quad',
].map((name) => `GroupNonUniform${name}`);

export const capabilityNames = new Map<number, string>([
  [0, 'Matrix'],
  [1, 'Shader'],
  [9, 'Float16'],
  [10, 'Float64'],
  [11, 'Int64'],
  [22, 'Int16'],
  [39, 'Int8'],
  ...subgroupCapabilities.map((name, bit) => [61 + bit, name] as const),
  [4433, 'StorageBuffer16BitAccess'],
  [4434, 'UniformAndStorageBuffer16BitAccess'],
  [4435, 'StoragePushConstant16'],
  [4448, 'StorageBuffer8BitAccess'],
  [4449, 'UniformAndStorageBuffer8BitAccess'],
  [4450, 'StoragePushConstant8'],
]);

/** Offsets in VkPhysicalDeviceFeatures. */
const coreSwitches = { Float64: 156, Int64: 160, Int16: 164 };

/** Each structure's switches, in order, are those of these capabilities. */
const extendedSwitches = [
  { kind: 1000083000, capabilities: [4433, 4434, 4435] },
  { kind: 1000177000, capabilities: [4448, 4449, 4450], extension: 'VK_KHR_8bit_storage' },
  { kind: 1000082000, capabilities: [9, 39], extension: 'VK_KHR_shader_float16_int8' },
];

/** The capabilities that a device has, and what its creation needs to switch them on. */
export function featuresOf(vk: Vulkan, physical: Physical) {
  const capabilities = new Set(['Matrix', 'Shader']);
  const subgroups = queryExtension(vk, physical, 'properties', 1000094000).readUInt32LE(8);
  for (const [bit, name] of subgroupCapabilities.entries())
    if (subgroups & (1 << bit)) capabilities.add(name);

  // Robust buffer access stays off, as it would slow every shader.
  const [offered, features] = [Buffer.alloc(220), Buffer.alloc(220)];
  vk.vkGetPhysicalDeviceFeatures(physical.handle, offered);
  for (const [name, offset] of Object.entries(coreSwitches)) {
    if (offered[offset]) capabilities.add(name);
    features[offset] = offered[offset]!;
  }

  const extensions: string[] = physical.extensions.filter((name) => name === 'VK_KHR_portability_subset');
  let next: unknown = null;
  for (const { kind, capabilities: numbers, extension } of extendedSwitches) {
    if (extension && !physical.extensions.includes(extension)) continue;
    const answer = queryExtension(vk, physical, 'features', kind);
    const switches = numbers.map((_, index) => answer.readUInt32LE(4 * index));
    for (const [index, number] of numbers.entries())
      if (switches[index]) capabilities.add(capabilityNames.get(number)!);
    if (extension) extensions.push(extension);
    next = koffi.as({ sType: kind, next, switches }, switchesPointer);
  }
  return { capabilities, creation: { next, features, extensions, extensionCount: extensions.length } };
}
