import { driverEnvironment, openMeters } from '@tunefarm/agent';
import { runner } from '../installation.ts';

export const noDriverAdvice =
  'This machine has no OpenCL device. Install your GPU’s driver, or PoCL to use the CPU ' +
  '(Debian and Ubuntu: sudo apt-get install pocl-opencl-icd). "tunefarm doctor" shows what was tried.';

export const openLocalDevices = () => openMeters({ ...runner, env: driverEnvironment() });
