import { type Family, findKernel, limitedSpace, type Operation } from '@tunefarm/kernels';
import { type Config, type DeviceInfo, deviceScope, type Problem } from '@tunefarm/plan';
import { buildSpace, type Space } from '@tunefarm/space';

function definitionOf(family: Family, problem: Problem) {
  return limitedSpace(findKernel(family.name).operation, family, problem, {});
}

export function spaceOf(family: Family, problem: Problem, device: DeviceInfo): Space {
  return buildSpace(definitionOf(family, problem), { ...problem, ...deviceScope(device) });
}

/** Whether the device's space holds the config. It is far quicker than building that space. */
export function admits(family: Family, problem: Problem, config: Config, device: DeviceInfo): boolean {
  const { parameters, constraints } = definitionOf(family, problem);
  if (parameters.some(({ name, values }) => !values.includes(config[name]!))) return false;
  const pinned = parameters.map(({ name }) => ({ name, values: [config[name]!] }));
  return buildSpace({ parameters: pinned, constraints }, { ...problem, ...deviceScope(device) }).size === 1;
}

/** Whether some family of the operation has a config for the problem on the device. */
export function keepsSpace(operation: Operation, problem: Problem, device: DeviceInfo): boolean {
  const families = operation.families.filter((family) => !family.refuses?.(problem));
  return (
    families.some((family) => admits(family, problem, family.defaultConfig(problem), device)) ||
    families.some((family) => spaceOf(family, problem, device).size > 0)
  );
}
