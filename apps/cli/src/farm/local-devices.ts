import { driverEnvironment, openAllMeters } from '@tunefarm/agent';
import { type Api, apis, InputError } from '@tunefarm/plan';
import type { RunnerCommand } from '@tunefarm/runner';
import { runner } from '../installation.ts';

export const noDriverAdvice =
  'This machine has no OpenCL device, and none for Vulkan. Install your GPU’s driver, or PoCL to use the CPU ' +
  '(Debian and Ubuntu: sudo apt-get install pocl-opencl-icd). "tunefarm doctor" shows what was tried.';

function chosenApis(): readonly Api[] {
  const chosen = (process.env.TUNEFARM_APIS ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  const unknown = chosen.find((name) => !apis.includes(name as Api));
  if (unknown) throw new InputError(`TUNEFARM_APIS may name ${apis.join(' and ')}, but has "${unknown}".`);
  return chosen.length > 0 ? apis.filter((api) => chosen.includes(api)) : apis;
}

/** One for each API. */
export const nodeRunners = (): RunnerCommand[] =>
  chosenApis().map((api) => ({ ...runner, api, env: driverEnvironment() }));

export const openLocalDevices = async () => openAllMeters(nodeRunners());
