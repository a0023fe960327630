// A launch's buffers are the shader's bindings in order, and its scalars the push constants.
import { elementBytes, isFloating } from '@tunefarm/plan';
import { UnfitError } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import { encodeElements } from '../host/data.ts';
import type { Id, RunnerLaunch } from '../protocol.ts';
import { kinds, storageBuffer } from './bindings.ts';
import type { Context } from './context.ts';
import type { VulkanBuffer } from './memory.ts';
import type { Dispatch } from './queue.ts';
import { layOut } from './reflect.ts';
import type { Shader } from './shaders.ts';
import { obtain } from './status.ts';

export interface Bound {
  set: Handle;
  release(): void;
}

export function buffersOf(launch: RunnerLaunch, bufferOf: (id: Id) => VulkanBuffer): VulkanBuffer[] {
  return launch.arguments.flatMap((argument) => (argument.kind === 'memory' ? [bufferOf(argument.id)] : []));
}

export function bindBuffers(
  { vk, device, info, create }: Context,
  shader: Shader,
  buffers: VulkanBuffer[],
): Bound {
  if (buffers.length !== shader.buffers)
    throw new UnfitError(`The shader takes ${shader.buffers} buffers, but is given ${buffers.length}`);
  const sizes = { type: storageBuffer, count: Math.max(1, buffers.length) };
  const pool = create('vkCreateDescriptorPool', {
    sType: kinds.descriptorPool,
    sets: 1,
    sizeCount: 1,
    sizes,
  });
  const set = obtain(vk, 'vkAllocateDescriptorSets', device, {
    sType: kinds.descriptorSets,
    pool,
    count: 1,
    layouts: [shader.setLayout],
  });
  const writes = buffers.map(({ handle, bytes, guardBytes }, binding) => {
    // Many drivers drop a write past the range, and the guard zone would then never see it.
    const range = shader.measuresBuffers ? bytes : Math.min(bytes + guardBytes, info.maxMemAllocSize);
    const part = { buffer: handle, offset: guardBytes, range };
    return { sType: kinds.descriptorWrite, set, binding, count: 1, type: storageBuffer, buffers: part };
  });
  if (writes.length > 0) vk.vkUpdateDescriptorSets(device, writes.length, writes, 0, null);
  return { set, release: () => vk.vkDestroyDescriptorPool(device, pool, null) };
}

function pushConstantsOf({ scalars }: Shader, { kernel, arguments: given }: RunnerLaunch): Buffer {
  const other = given.find(({ kind }) => kind === 'local' || kind === 'sampler');
  if (other) throw new UnfitError(`Vulkan takes no ${other.kind} argument, but ${kernel} is given one`);
  const values = given.filter((argument) => argument.kind === 'scalar');
  if (values.length !== scalars.length)
    throw new UnfitError(
      `${kernel} takes ${scalars.length} push constants, but is given ${values.length} scalars`,
    );
  const block = Buffer.alloc(layOut(scalars).bytes);
  for (const [index, { type, lanes, offset }] of scalars.entries()) {
    const value = values[index]!;
    const isAlike =
      elementBytes[type] === elementBytes[value.type] && isFloating(type) === isFloating(value.type);
    if (!isAlike || lanes !== value.values.length) {
      const name = (element: string, count: number) => `${element}${count > 1 ? count : ''}`;
      throw new UnfitError(
        `Push constant ${index + 1} of ${kernel} is of type ${name(type, lanes)}, but is given ${name(value.type, value.values.length)}`,
      );
    }
    block.set(
      encodeElements(value.type, lanes, (lane) => value.values[lane]!),
      offset,
    );
  }
  return block;
}

/** With no local size, there are as many of the shader's own groups as cover the global size. */
function groupsOf(
  { limits }: Context,
  { groupSize }: Shader,
  { kernel, global, local }: RunnerLaunch,
): number[] {
  return groupSize.map((size, axis) => {
    if (local && (local[axis] ?? 1) !== size)
      throw new UnfitError(
        `The groups of ${kernel} are ${groupSize.join('×')}, but the launch says ${local.join('×')}`,
      );
    const items = global[axis] ?? 1;
    if (local && items % size !== 0)
      throw new UnfitError(`The local size of ${kernel}, ${size}, does not divide its global size, ${items}`);
    const count = Math.ceil(items / size);
    if (count > limits.groupCounts[axis]!)
      throw new UnfitError(
        `${kernel} needs ${count} groups along ${'xyz'[axis]}, and the device allows ${limits.groupCounts[axis]}`,
      );
    return count;
  });
}

export function dispatchOf(context: Context, shader: Shader, { set }: Bound, launch: RunnerLaunch): Dispatch {
  const { pipeline, layout } = shader;
  return {
    pipeline,
    layout,
    set,
    pushConstants: pushConstantsOf(shader, launch),
    groups: groupsOf(context, shader, launch),
  };
}
