import koffi from 'koffi';
import type { Handle, NativeFunction } from '../ffi.ts';
import { sphalPrefix } from './libraries.ts';

const info = 'uint32_t, size_t, void*, _Out_ size_t*';
const status = '_Out_ int*';
const events = 'uint32_t, void*, _Out_ void**';
const bufferCopy = `void*, void*, uint32_t, size_t, size_t, void*, ${events}`;
const imageCopy = `void*, void*, uint32_t, size_t*, size_t*, size_t, size_t, void*, ${events}`;

/** OpenCL 1.2: each call's result and parameters. */
const prototypes = {
  clGetPlatformIDs: ['int', 'uint32_t, _Out_ void**, _Out_ uint32_t*'],
  clGetDeviceIDs: ['int', 'void*, uint64_t, uint32_t, _Out_ void**, _Out_ uint32_t*'],
  clGetDeviceInfo: ['int', `void*, ${info}`],
  clCreateContext: ['void*', `intptr_t*, uint32_t, void**, void*, void*, ${status}`],
  clCreateCommandQueue: ['void*', `void*, void*, uint64_t, ${status}`],
  clCreateProgramWithSource: ['void*', `void*, uint32_t, const char**, size_t*, ${status}`],
  clBuildProgram: ['int', 'void*, uint32_t, void**, const char*, void*, void*'],
  clGetProgramBuildInfo: ['int', `void*, void*, ${info}`],
  clReleaseProgram: ['int', 'void*'],
  clCreateKernel: ['void*', `void*, const char*, ${status}`],
  clGetKernelInfo: ['int', `void*, ${info}`],
  clGetKernelWorkGroupInfo: ['int', `void*, void*, ${info}`],
  clSetKernelArg: ['int', 'void*, uint32_t, size_t, void*'],
  clReleaseKernel: ['int', 'void*'],
  clCreateBuffer: ['void*', `void*, uint64_t, size_t, void*, ${status}`],
  clCreateSubBuffer: ['void*', `void*, uint64_t, uint32_t, size_t*, ${status}`],
  clCreateImage: ['void*', `void*, uint64_t, uint32_t*, size_t*, void*, ${status}`],
  clCreateSampler: ['void*', `void*, uint32_t, uint32_t, uint32_t, ${status}`],
  clReleaseMemObject: ['int', 'void*'],
  clEnqueueWriteBuffer: ['int', bufferCopy],
  clEnqueueReadBuffer: ['int', bufferCopy],
  clEnqueueWriteImage: ['int', imageCopy],
  clEnqueueReadImage: ['int', imageCopy],
  clEnqueueNDRangeKernel: ['int', `void*, void*, uint32_t, size_t*, size_t*, size_t*, ${events}`],
  clFlush: ['int', 'void*'],
  clFinish: ['int', 'void*'],
  clWaitForEvents: ['int', 'uint32_t, void**'],
  clGetEventInfo: ['int', `void*, ${info}`],
  clGetEventProfilingInfo: ['int', `void*, ${info}`],
  clReleaseEvent: ['int', 'void*'],
} as const;

export type Call = keyof typeof prototypes;
export type OpenCl = Record<Call, NativeFunction>;

export function loadOpenCl(path: string): OpenCl {
  return loadCalls(path, prototypes);
}

export function loadCalls<Name extends string>(
  path: string,
  wanted: Record<Name, readonly [result: string, parameters: string]>,
): Record<Name, OpenCl[Call]> {
  const direct = path.startsWith(sphalPrefix)
    ? sphalBinder(path.slice(sphalPrefix.length))
    : plainBinder(path);
  const bind = pixelBinder(direct) ?? direct;
  const calls = Object.entries<readonly [string, string]>(wanted).map(([name, [result, parameters]]) => [
    name,
    bind(name, result, parameters),
  ]);
  return Object.fromEntries(calls);
}

type Binder = (name: string, result: string, parameters: string) => OpenCl[Call];

function plainBinder(path: string): Binder {
  const library = koffi.load(path);
  return (name, result, parameters) => library.func(`${result} ${name}(${parameters})`);
}

function pointerBinder(pointerTo: (name: string) => Handle | null): Binder {
  return (name, result, parameters) => {
    const pointer = pointerTo(name);
    if (!pointer) throw new Error(`the library has no ${name}`);
    return koffi.decode(pointer, koffi.proto(`${result} (${parameters})`));
  };
}

/** Android hides vendors' libraries from some processes, and this is its way in for them. */
function sphalBinder(name: string): Binder {
  const resolveNow = 2;
  const load = plainBinder('libvndksupport.so')('android_load_sphal_library', 'void*', 'const char*, int');
  const library: Handle | null = load(name, resolveNow);
  if (!library) throw new Error(`the vendor's namespace has no ${name}`);
  const dlsym = koffi.load(null).func('void* dlsym(void*, const char*)');
  return pointerBinder((symbol) => dlsym(library, symbol));
}

/** Older Pixels' drivers must be switched on, and hand out their functions one by one. */
function pixelBinder(direct: Binder): Binder | null {
  let pointerTo: OpenCl[Call];
  try {
    pointerTo = direct('loadOpenCLPointer', 'void*', 'const char*');
  } catch {
    return null;
  }
  direct('enableOpenCL', 'void', '')();
  return pointerBinder(pointerTo);
}
