import type { DeviceInfo } from '@tunefarm/plan';
import type { Handle } from '../ffi.ts';
import { type Call, kinds, type Vulkan } from './bindings.ts';
import { featuresOf } from './features.ts';
import { describeDevice, limitsOf, memoryOf, type Physical } from './physical.ts';
import { obtain } from './status.ts';

export interface Context {
  vk: Vulkan;
  physical: Physical;
  device: Handle;
  info: DeviceInfo;
  limits: ReturnType<typeof limitsOf>;
  capabilities: Set<string>;
  memoryTypeFlags: number[];
  /** For the calls that take a device, a description and an allocator. */
  create(call: Call, info: object): Handle;
}

export function openContext(vk: Vulkan, physical: Physical): Context {
  const { capabilities, creation } = featuresOf(vk, physical);
  const queues = { sType: kinds.queue, family: physical.queueFamily, count: 1, priorities: [1] };
  const device = obtain(
    vk,
    'vkCreateDevice',
    physical.handle,
    { sType: kinds.device, queueCount: 1, queues, ...creation },
    null,
  );
  return {
    vk,
    physical,
    device,
    capabilities,
    info: describeDevice(vk, physical, capabilities),
    limits: limitsOf(physical),
    memoryTypeFlags: memoryOf(vk, physical).typeFlags,
    create: (call, info) => obtain(vk, call, device, info, null),
  };
}
