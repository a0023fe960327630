import { type Program, UnfitError } from '../driver.ts';
import { callAsync, type Handle } from '../ffi.ts';
import { computeShader, kinds, storageBuffer } from './bindings.ts';
import type { Context } from './context.ts';
import { capabilityNames } from './features.ts';
import { layOut, type Reflection, reflect } from './reflect.ts';
import { deviceLost, failureOf } from './status.ts';

export interface Shader extends Program, Reflection {
  pipeline: Handle;
  layout: Handle;
  setLayout: Handle;
}

function checkLimits({ info, limits, capabilities }: Context, shader: Reflection): void {
  const lacking = shader.capabilities.find((number) => !capabilities.has(capabilityNames.get(number) ?? ''));
  if (lacking !== undefined)
    throw new UnfitError(
      `The shader needs the capability ${capabilityNames.get(lacking) ?? lacking}, which is not available`,
    );
  const [x, y, z] = shader.groupSize as [number, number, number];
  const demands = [
    ['items in a group', x * y * z, info.maxWorkGroupSize],
    ['items along x', x, info.maxWorkItemSizeX],
    ['items along y', y, info.maxWorkItemSizeY],
    ['items along z', z, info.maxWorkItemSizeZ],
    ['bytes of shared memory', shader.sharedBytes, info.localMemSize],
    ['bytes of push constants', layOut(shader.scalars).bytes, limits.pushBytes],
    ['buffers', shader.buffers, limits.buffers],
  ] as const;
  for (const [what, needed, most] of demands)
    if (needed > most)
      throw new UnfitError(`The shader has ${needed} ${what}, and the device allows ${most}`);
}

/** Throws an UnfitError for a shader that this device cannot run. */
export async function buildShader(context: Context, spirv: Buffer): Promise<Shader> {
  const { vk, device, info, create } = context;
  const reflection = reflect(spirv);
  checkLimits(context, reflection);
  const { entry, buffers, scalars, sharedBytes } = reflection;
  const bindings = Array.from({ length: buffers }, (_, binding) => ({
    binding,
    type: storageBuffer,
    count: 1,
    stages: computeShader,
  }));
  const setLayout = create('vkCreateDescriptorSetLayout', {
    sType: kinds.setLayout,
    count: buffers,
    bindings,
  });
  const layout = create('vkCreatePipelineLayout', {
    sType: kinds.pipelineLayout,
    setCount: 1,
    sets: [setLayout],
    rangeCount: Math.min(1, scalars.length),
    ranges: { stages: computeShader, size: layOut(scalars).bytes },
  });
  // A copy is aligned, and the payload within its frame is not.
  const code = Buffer.alloc(spirv.length, spirv);
  const module = create('vkCreateShaderModule', { sType: kinds.shaderModule, bytes: code.length, code });
  const stage = { sType: kinds.shaderStage, stage: computeShader, module, name: entry };
  const made = new BigUint64Array(1);
  const description = { sType: kinds.computePipeline, stage, layout };
  const result = await callAsync(vk.vkCreateComputePipelines, device, 0, 1, description, null, made);
  vk.vkDestroyShaderModule(device, module, null);
  const pipeline = made[0]!;

  function release(): void {
    vk.vkDestroyPipeline(device, pipeline, null);
    vk.vkDestroyPipelineLayout(device, layout, null);
    vk.vkDestroyDescriptorSetLayout(device, setLayout, null);
  }

  if (result !== 0) {
    release();
    // Drivers report a shader that their compiler cannot take with almost any code.
    const failure = failureOf('vkCreateComputePipelines', result);
    throw result === deviceLost ? failure : new UnfitError(failure.message);
  }
  const resources = {
    maxWorkGroupSize: info.maxWorkGroupSize,
    preferredWorkGroupMultiple: 0,
    localMemBytes: sharedBytes,
    privateMemBytes: 0,
  };
  return {
    ...reflection,
    pipeline,
    layout,
    setLayout,
    describe: (kernel) => ({ argumentCount: buffers + scalars.length, resources: { kernel, ...resources } }),
    release,
  };
}
