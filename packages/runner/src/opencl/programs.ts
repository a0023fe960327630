import type { Program } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import type { Context } from './devices.ts';
import { DriverError } from './errors.ts';
import { create, invoke, invokeAsync, queryNumber, queryText } from './status.ts';

const buildLog = 0x1183;
const kernelArgumentCount = 0x1191;
const groupFacts = { maxSize: 0x11b0, localMem: 0x11b2, preferredMultiple: 0x11b3, privateMem: 0x11b4 };
/** A build failure, an invalid binary (NVIDIA's word for too much local memory) and invalid options. */
const faultsOfTheProgram = [-11, -42, -43];
const mostLogCharacters = 16_000;

export interface OpenClProgram extends Program {
  handle: Handle;
  kernel(name: string): Handle;
}

export async function buildProgram(
  context: Context,
  source: Buffer,
  options: string[],
): Promise<{ program: OpenClProgram | null; log: string }> {
  const { cl, device } = context;
  const handle = create(cl, 'clCreateProgramWithSource', context.handle, 1, [source.toString()], null);
  const readLog = () => shortened(queryText(cl, 'clGetProgramBuildInfo', handle, device, buildLog));
  try {
    await invokeAsync(cl, 'clBuildProgram', handle, 1, [device], options.join(' '), null, null);
  } catch (error) {
    if (!(error instanceof DriverError && faultsOfTheProgram.includes(error.code))) throw error;
    const log = readLog() || error.message;
    cl.clReleaseProgram(handle);
    return { program: null, log };
  }
  return { program: programOf(context, handle), log: readLog() };
}

/** Keeps both ends: the first error is the cause, but warnings may push it far down. */
function shortened(log: string): string {
  if (log.length <= mostLogCharacters) return log;
  const half = mostLogCharacters / 2;
  return `${log.slice(0, half)}\n[${log.length - 2 * half} characters left out]\n${log.slice(-half)}`;
}

export function programOf({ cl, device }: Context, handle: Handle): OpenClProgram {
  const kernels = new Map<string, Handle>();
  function kernel(name: string): Handle {
    if (!kernels.has(name)) kernels.set(name, create(cl, 'clCreateKernel', handle, name));
    return kernels.get(name)!;
  }
  return {
    handle,
    kernel,
    describe(name) {
      const fact = (code: number) => queryNumber(cl, 'clGetKernelWorkGroupInfo', kernel(name), device, code);
      return {
        argumentCount: queryNumber(cl, 'clGetKernelInfo', kernel(name), kernelArgumentCount),
        resources: {
          kernel: name,
          maxWorkGroupSize: fact(groupFacts.maxSize),
          preferredWorkGroupMultiple: fact(groupFacts.preferredMultiple),
          localMemBytes: fact(groupFacts.localMem),
          privateMemBytes: fact(groupFacts.privateMem),
        },
      };
    },
    release() {
      for (const made of kernels.values()) invoke(cl, 'clReleaseKernel', made);
      invoke(cl, 'clReleaseProgram', handle);
    },
  };
}
