import { loadCalls, loadOpenCl, type OpenCl } from '../opencl/bindings.ts';

/** What an app needs and the farm's runner does not: binaries, and giving the device back. */
const prototypes = {
  clCreateProgramWithBinary: ['void*', 'void*, uint32_t, void**, size_t*, void**, void*, _Out_ int*'],
  clGetProgramInfo: ['int', 'void*, uint32_t, size_t, void*, _Out_ size_t*'],
  clReleaseSampler: ['int', 'void*'],
  clReleaseCommandQueue: ['int', 'void*'],
  clReleaseContext: ['int', 'void*'],
} as const;

export type AppCalls = OpenCl & Record<keyof typeof prototypes, OpenCl['clFlush']>;

export function loadAppCalls(path: string): AppCalls {
  return { ...loadOpenCl(path), ...loadCalls(path, prototypes) };
}
