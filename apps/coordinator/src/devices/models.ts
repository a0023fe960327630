import type { ModelRow } from '@tunefarm/db';
import type { DeviceInfo } from '@tunefarm/plan';

/** Many Adrenos call themselves only "QUALCOMM Adreno(TM)", and give the model after the C version. */
export function modelName({ api, name, cVersion }: DeviceInfo): string {
  // One GPU often has the same name in both APIs.
  if (api === 'vulkan') return `${name.trim()} (Vulkan)`;
  const model = /^OpenCL C \S+ .*?(\S*\d\S*)\s*$/.exec(cVersion)?.[1];
  return model && !/\d/.test(name) ? `${name.trim()} ${model}` : name.trim();
}

/** The device models of these devices or searches, each once. */
export function modelsOf(owners: readonly { model: ModelRow }[]): ModelRow[] {
  return [...new Map(owners.map(({ model }) => [model.id, model])).values()];
}
