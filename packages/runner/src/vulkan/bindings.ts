// Vulkan 1.1, as far as compute needs it. Members that are left out of a structure are zero.
import koffi from 'koffi';
import { chosenLibraries, type NativeFunction } from '../ffi.ts';

type TypeSpec = Parameters<typeof koffi.sizeof>[0];

/** The `sType` of each structure. */
export const kinds = {
  application: 0,
  instance: 1,
  queue: 2,
  device: 3,
  submit: 4,
  memory: 5,
  fence: 8,
  queryPool: 11,
  buffer: 12,
  shaderModule: 16,
  shaderStage: 18,
  computePipeline: 29,
  pipelineLayout: 30,
  setLayout: 32,
  descriptorPool: 33,
  descriptorSets: 34,
  descriptorWrite: 35,
  commandPool: 39,
  commandBuffers: 40,
  begin: 42,
  barrier: 46,
  features: 1000059000,
  properties: 1000059001,
};

export const storageBuffer = 7;
export const computeShader = 0x20;

const [u32, u64, pointer] = ['uint32_t', 'uint64_t', 'void*'];
/** All objects but instances, devices, queues and command buffers have 64 bits, also on 32-bit systems. */
const object = u64;
const plain = (members: Record<string, TypeSpec>) => koffi.pointer(koffi.struct(members));
const typed = (members: Record<string, TypeSpec>) => plain({ sType: u32, next: pointer, ...members });

/** Any structure of up to 4 switches, for chaining to a device's creation. */
export const switchesPointer = typed({ switches: koffi.array(u32, 4) });

const extended = typed({ content: koffi.array(u64, 103) });
const names = { layerCount: u32, layers: pointer, extensionCount: u32, extensions: 'const char**' };
const shaderStage = {
  sType: u32,
  next: pointer,
  flags: u32,
  stage: u32,
  module: object,
  name: 'const char*',
  specialization: pointer,
};
const made = '_Out_ uint64_t*';
const creator = (info: TypeSpec) => ['int', pointer, info, pointer, made];
const destroyer = ['void', pointer, object, pointer];
const listed = ['_Inout_ uint32_t*', pointer];

/** Each call's result, and then its parameters. */
const prototypes = {
  vkCreateInstance: [
    'int',
    typed({
      flags: u32,
      application: typed({
        name: 'const char*',
        version: u32,
        engine: pointer,
        engineVersion: u32,
        apiVersion: u32,
      }),
      ...names,
    }),
    pointer,
    '_Out_ void**',
  ],
  vkDestroyInstance: ['void', pointer, pointer],
  vkEnumerateInstanceExtensionProperties: ['int', pointer, ...listed],
  vkEnumeratePhysicalDevices: ['int', pointer, '_Inout_ uint32_t*', '_Out_ void**'],
  vkEnumerateDeviceExtensionProperties: ['int', pointer, pointer, ...listed],
  vkGetPhysicalDeviceProperties: ['void', pointer, pointer],
  vkGetPhysicalDeviceProperties2: ['void', pointer, extended],
  vkGetPhysicalDeviceFeatures: ['void', pointer, pointer],
  vkGetPhysicalDeviceFeatures2: ['void', pointer, extended],
  vkGetPhysicalDeviceMemoryProperties: ['void', pointer, pointer],
  vkGetPhysicalDeviceQueueFamilyProperties: ['void', pointer, ...listed],
  vkCreateDevice: [
    'int',
    pointer,
    typed({
      flags: u32,
      queueCount: u32,
      queues: typed({ flags: u32, family: u32, count: u32, priorities: 'float*' }),
      ...names,
      features: pointer,
    }),
    pointer,
    '_Out_ void**',
  ],
  vkDestroyDevice: ['void', pointer, pointer],
  vkGetDeviceQueue: ['void', pointer, u32, u32, '_Out_ void**'],

  vkCreateBuffer: creator(
    typed({ flags: u32, size: u64, usage: u32, sharing: u32, familyCount: u32, families: pointer }),
  ),
  vkGetBufferMemoryRequirements: ['void', pointer, object, pointer],
  vkAllocateMemory: creator(typed({ size: u64, type: u32 })),
  vkBindBufferMemory: ['int', pointer, object, object, u64],
  vkMapMemory: ['int', pointer, object, u64, u64, u32, '_Out_ void**'],
  vkDestroyBuffer: destroyer,
  vkFreeMemory: destroyer,

  vkCreateShaderModule: creator(typed({ flags: u32, bytes: 'size_t', code: pointer })),
  vkCreateDescriptorSetLayout: creator(
    typed({
      flags: u32,
      count: u32,
      bindings: plain({ binding: u32, type: u32, count: u32, stages: u32, samplers: pointer }),
    }),
  ),
  vkCreatePipelineLayout: creator(
    typed({
      flags: u32,
      setCount: u32,
      sets: 'uint64_t*',
      rangeCount: u32,
      ranges: plain({ stages: u32, offset: u32, size: u32 }),
    }),
  ),
  vkCreateComputePipelines: [
    'int',
    pointer,
    object,
    u32,
    typed({ flags: u32, stage: koffi.struct(shaderStage), layout: object, base: object, baseIndex: 'int' }),
    pointer,
    pointer,
  ],
  vkDestroyShaderModule: destroyer,
  vkDestroyDescriptorSetLayout: destroyer,
  vkDestroyPipelineLayout: destroyer,
  vkDestroyPipeline: destroyer,

  vkCreateDescriptorPool: creator(
    typed({ flags: u32, sets: u32, sizeCount: u32, sizes: plain({ type: u32, count: u32 }) }),
  ),
  vkAllocateDescriptorSets: ['int', pointer, typed({ pool: object, count: u32, layouts: 'uint64_t*' }), made],
  vkUpdateDescriptorSets: [
    'void',
    pointer,
    u32,
    typed({
      set: object,
      binding: u32,
      element: u32,
      count: u32,
      type: u32,
      images: pointer,
      buffers: plain({ buffer: object, offset: u64, range: u64 }),
      views: pointer,
    }),
    u32,
    pointer,
  ],
  vkDestroyDescriptorPool: destroyer,

  vkCreateCommandPool: creator(typed({ flags: u32, family: u32 })),
  vkAllocateCommandBuffers: ['int', pointer, typed({ pool: object, level: u32, count: u32 }), '_Out_ void**'],
  vkBeginCommandBuffer: ['int', pointer, typed({ flags: u32, inheritance: pointer })],
  vkEndCommandBuffer: ['int', pointer],
  vkCmdBindPipeline: ['void', pointer, u32, object],
  vkCmdBindDescriptorSets: ['void', pointer, u32, object, u32, u32, 'uint64_t*', u32, pointer],
  vkCmdPushConstants: ['void', pointer, object, u32, u32, u32, pointer],
  vkCmdDispatch: ['void', pointer, u32, u32, u32],
  vkCmdCopyBuffer: ['void', pointer, object, object, u32, plain({ from: u64, to: u64, size: u64 })],
  vkCmdPipelineBarrier: [
    'void',
    pointer,
    u32,
    u32,
    u32,
    u32,
    typed({ from: u32, to: u32 }),
    u32,
    pointer,
    u32,
    pointer,
  ],
  vkCmdResetQueryPool: ['void', pointer, object, u32, u32],
  vkCmdWriteTimestamp: ['void', pointer, u32, object, u32],
  vkDestroyCommandPool: destroyer,

  vkCreateQueryPool: creator(typed({ flags: u32, type: u32, count: u32, statistics: u32 })),
  vkGetQueryPoolResults: ['int', pointer, object, u32, u32, 'size_t', pointer, u64, u32],
  vkDestroyQueryPool: destroyer,
  vkCreateFence: creator(typed({ flags: u32 })),
  vkResetFences: ['int', pointer, u32, 'uint64_t*'],
  vkWaitForFences: ['int', pointer, u32, 'uint64_t*', u32, u64],
  vkDestroyFence: destroyer,
  vkQueueSubmit: [
    'int',
    pointer,
    u32,
    typed({
      waitCount: u32,
      waits: pointer,
      waitStages: pointer,
      count: u32,
      commands: 'void**',
      signalCount: u32,
      signals: pointer,
    }),
    object,
  ],
} satisfies Record<string, TypeSpec[]>;

export type Call = keyof typeof prototypes;
export type Vulkan = Record<Call, NativeFunction>;

export function loadVulkan(path: string): Vulkan {
  const library = koffi.load(path);
  const calls = Object.entries<TypeSpec[]>(prototypes).map(([name, [result, ...parameters]]) => [
    name,
    library.func(name, result!, parameters.map(withDirection)),
  ]);
  return Object.fromEntries(calls);
}

function withDirection(type: TypeSpec): TypeSpec {
  const [, direction, rest] = /^_(Out|Inout)_ (.*)/.exec(typeof type === 'string' ? type : '') ?? [];
  if (!direction) return type;
  return direction === 'Out' ? koffi.out(rest!) : koffi.inout(rest!);
}

export function candidateLibraries(): string[] {
  const chosen = chosenLibraries('TUNEFARM_VULKAN_LIBRARY');
  if (chosen.length > 0) return chosen;
  if (process.platform === 'win32') return ['vulkan-1.dll'];
  if (process.platform === 'darwin') return ['libvulkan.1.dylib', 'libMoltenVK.dylib'];
  // Termux may have a loader of its own, which knows nothing of the phone's driver.
  const android = `/system/${process.arch.endsWith('64') ? 'lib64' : 'lib'}/libvulkan.so`;
  return [...(process.env.ANDROID_ROOT ? [android] : []), 'libvulkan.so.1', 'libvulkan.so'];
}
