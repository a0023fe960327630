import { type AgentOptions, openMeter } from '@tunefarm/agent';
import { listDevices } from '@tunefarm/runner';
import { runner } from '../installation.ts';

export const noDriverAdvice =
  'This machine has no OpenCL device. Install your GPU’s driver, or PoCL to use the CPU ' +
  '(Debian and Ubuntu: sudo apt-get install pocl-opencl-icd). "tunefarm doctor" shows what was tried.';

/** A meter for each of this machine's devices. */
export async function openLocalDevices(): Promise<AgentOptions['devices']> {
  const { devices } = await listDevices(runner);
  return Promise.all(
    devices.map(async (info, deviceIndex) => ({ info, meter: await openMeter({ runner, deviceIndex }) })),
  );
}
