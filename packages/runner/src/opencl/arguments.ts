import { type Handle, pointerBytes } from '../ffi.ts';
import { encodeElements } from '../host/data.ts';
import type { Id, RunnerArgument } from '../protocol.ts';
import type { Context } from './devices.ts';
import { create } from './status.ts';

const addressingModes = {
  none: 0x1130,
  'clamp-to-edge': 0x1131,
  clamp: 0x1132,
  repeat: 0x1133,
  'mirrored-repeat': 0x1134,
};
const filterModes = { nearest: 0x1140, linear: 0x1141 };

/** As clSetKernelArg takes it. */
export interface EncodedArgument {
  size: number;
  value: Buffer | null;
}

export function encodeArgument(
  context: Context,
  argument: RunnerArgument,
  memory: (id: Id) => Handle,
): EncodedArgument {
  switch (argument.kind) {
    case 'local':
      return { size: argument.bytes, value: null };
    case 'memory':
      return encodeHandle(memory(argument.id));
    case 'sampler':
      return encodeHandle(samplerFor(context, argument));
    case 'scalar': {
      const { type, values } = argument;
      // A vector of three takes the room of four.
      const value = encodeElements(
        type,
        values.length === 3 ? 4 : values.length,
        (lane) => values[lane] ?? 0,
      );
      return { size: value.length, value };
    }
  }
}

function encodeHandle(handle: Handle): EncodedArgument {
  return { size: pointerBytes, value: Buffer.from(BigUint64Array.of(handle).buffer) };
}

function samplerFor(
  { cl, handle, samplers }: Context,
  sampler: Extract<RunnerArgument, { kind: 'sampler' }>,
): Handle {
  const settings = [
    Number(sampler.normalizedCoordinates),
    addressingModes[sampler.addressing],
    filterModes[sampler.filter],
  ];
  const key = settings.join();
  if (!samplers.has(key)) samplers.set(key, create(cl, 'clCreateSampler', handle, ...settings));
  return samplers.get(key)!;
}
