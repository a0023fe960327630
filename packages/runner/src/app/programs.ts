import { type Program, programText } from '@tunefarm/plan';
import koffi from 'koffi';
import { callAsync, type Handle, pointerBytes } from '../ffi.ts';
import type { Context } from '../opencl/devices.ts';
import { buildProgram, type OpenClProgram, programOf } from '../opencl/programs.ts';
import { invokeAsync } from '../opencl/status.ts';
import type { Cache } from './cache.ts';
import type { AppCalls } from './calls.ts';

const binarySizes = 0x1165;
const binaries = 0x1166;

export interface AppContext extends Context {
  cl: AppCalls;
}

/** A driver may refuse even its own binary, and then the source is built again. */
async function loadBinary(
  context: AppContext,
  binary: Buffer,
  options: string[],
): Promise<OpenClProgram | null> {
  const { cl, device } = context;
  const handle: Handle | null = cl.clCreateProgramWithBinary(
    context.handle,
    1,
    [device],
    [binary.length],
    [binary],
    null,
    [0],
  );
  if (!handle) return null;
  try {
    await invokeAsync(cl, 'clBuildProgram', handle, 1, [device], options.join(' '), null, null);
    return programOf(context, handle);
  } catch {
    cl.clReleaseProgram(handle);
    return null;
  }
}

/** PoCL generates its code only now, so the first call is made off the main thread. */
async function readBinary({ cl }: AppContext, program: Handle): Promise<Buffer | null> {
  const size = Buffer.alloc(8);
  const code = await callAsync(cl.clGetProgramInfo, program, binarySizes, pointerBytes, size, null);
  const binary = Buffer.alloc(code === 0 ? Number(size.readBigUInt64LE()) : 0);
  const pointers = koffi.as([binary], 'void**');
  return binary.length > 0 && cl.clGetProgramInfo(program, binaries, pointerBytes, pointers, null) === 0
    ? binary
    : null;
}

export async function buildCached(
  context: AppContext,
  cache: Cache | null,
  source: Program,
): Promise<{ program: OpenClProgram; isCached: boolean }> {
  const text = programText(source);
  const key = JSON.stringify([source.options, text]);
  const cached = cache?.read(key);
  const loaded = cached && (await loadBinary(context, cached, source.options));
  if (loaded) return { program: loaded, isCached: true };
  const { program, log } = await buildProgram(context, Buffer.from(text), source.options);
  if (!program) throw new Error(`The program does not build:\n${log}`);
  const binary = cache && (await readBinary(context, program.handle));
  if (binary) cache.write(key, binary);
  return { program, isCached: false };
}
