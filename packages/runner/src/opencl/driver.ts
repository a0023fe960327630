import type { Device, Driver } from '../driver.ts';
import { loadOpenCl } from './bindings.ts';
import { cardBus, describeDevice, deviceHandles, openContext } from './devices.ts';
import { runGroups } from './launch.ts';
import { candidateLibraries } from './libraries.ts';
import { allocateBuffer, allocateImage, type OpenClMemory } from './memory.ts';
import { buildProgram, type OpenClProgram } from './programs.ts';

export const openclDriver: Driver = {
  libraries: candidateLibraries,
  list(library) {
    const cl = loadOpenCl(library);
    const handles = deviceHandles(cl).map(({ device }) => device);
    const devices = handles.map((device) => describeDevice(cl, device));
    return { devices, cards: handles.map((device, index) => cardBus(cl, device, devices[index]!)) };
  },
  open(library, deviceIndex): Device<OpenClProgram, OpenClMemory> {
    const context = openContext(loadOpenCl(library), deviceIndex);
    return {
      info: describeDevice(context.cl, context.device),
      build: (source, options) => buildProgram(context, source, options),
      allocateBuffer: (shape) => allocateBuffer(context, shape),
      allocateImage: (shape) => allocateImage(context, shape),
      run: (held, groups, runs) => runGroups(context, held, groups, runs),
    };
  },
};
