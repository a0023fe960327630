// Checks that every operation keeps a space within the limits that phones report.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { operations } from '@tunefarm/kernels';
import { type DeviceInfo, formatValues, genericDevice } from '@tunefarm/plan';
import { keepsSpace } from '@tunefarm/tests/support/spaces';

interface Phone {
  id: string;
  extensions: string[] | null;
  limits: {
    max_work_group_size?: number;
    max_work_item_sizes?: [number, number, number];
    local_mem_bytes?: number;
    local_mem_type?: string;
    max_alloc_bytes?: number;
    max_alloc_mb?: number;
    max_constant_bytes?: number;
    image2d_max?: [number, number];
  };
}

/** What a phone does not state is taken to be as small as on any phone that does. */
function deviceOf({ id, extensions, limits }: Phone): DeviceInfo {
  const group = limits.max_work_group_size ?? 256;
  const [x, y, z] = limits.max_work_item_sizes ?? [256, 256, 256];
  const [imageWidth, imageHeight] = limits.image2d_max ?? [16384, 16384];
  return {
    ...genericDevice,
    name: id,
    maxWorkGroupSize: group,
    maxWorkItemSizeX: x,
    maxWorkItemSizeY: y,
    maxWorkItemSizeZ: z,
    localMemSize: limits.local_mem_bytes ?? 4096,
    localMemDedicated: limits.local_mem_type === 'Local',
    maxMemAllocSize: limits.max_alloc_bytes ?? (limits.max_alloc_mb ?? 341) * 2 ** 20,
    maxConstantBufferSize: limits.max_constant_bytes ?? 65536,
    image2dMaxWidth: imageWidth,
    image2dMaxHeight: imageHeight,
    fp16: extensions?.includes('cl_khr_fp16') ?? false,
  };
}

/** Throws where an operation's default problem, or one of its presets, has no config on a phone. */
export function checkPhones(dataDirectory: string): void {
  const listed: Phone[] = JSON.parse(readFileSync(join(dataDirectory, 'devices', 'mobile.json'), 'utf8'));
  const phones = listed.filter(({ limits }) => Object.keys(limits).some((name) => name.startsWith('max_')));
  const problems = operations.flatMap((operation) =>
    [...operation.defaultProblems, ...Object.values(operation.presets)].map((problem) => ({
      operation,
      problem,
    })),
  );
  const faults = phones
    .map(deviceOf)
    .flatMap((device) =>
      problems
        .filter(({ operation, problem }) => !keepsSpace(operation, problem, device))
        .map(({ operation, problem }) => `${device.name}: ${operation.name} ${formatValues(problem)}`),
    );
  if (faults.length > 0) throw new Error(`These have no config that fits:\n${faults.join('\n')}`);
  console.log(
    `${problems.length} problems of ${operations.length} operations keep a space on each of ${phones.length} phones that state limits.`,
  );
}
