// The cost model as a family's model: published figures, or else probes.
import type { Config, DeviceInfo } from '@tunefarm/plan';
import { arithmeticProbe } from '../../probes/arithmetic.ts';
import { bandwidthProbe } from '../../probes/copy.ts';
import { localMemoryProbe } from '../../probes/memory.ts';
import { busyLaunch, type Probe } from '../../probes/probe.ts';
import { barrierProbe, launchProbe } from '../../probes/synchronisation.ts';
import { patchOf, valuesAlong } from '../../stencil/grid/knobs.ts';
import { product } from '../../stencil/grid/layout.ts';
import type { MethodModel } from '../../stencil/grid/method.ts';
import { type Group, groupsOf, type Halo, localGridsOf, phasesOf, stagedOf, stageReach } from '../graph.ts';
import { operationsOf, type PipelineProblem } from '../problem.ts';
import { partsOf } from '../terms.ts';
import { kernelTime, type Machine, paddedTile, scheduleOf, type Work } from './cost-model.ts';
import { coalesced, publishedMachine, transactionsOf } from './published.ts';
import { localHalos } from './space.ts';
import { localBytes } from './tiles.ts';

/** Work of `perPoint` for each point of the tile with a halo, by a stage that reads as far as `reach`. */
interface Entry {
  kind: Exclude<Work['kind'], 'barrier'>;
  access?: 'load' | 'store';
  perPoint: number;
  halo: Halo;
  reach: Halo;
}

/** Where local memory is only the cache, a window's points after the first come from there too. */
function entriesOf(group: Group, staging: boolean, isCached: boolean): Entry[] {
  const local = localGridsOf(group, staging);
  const copies = (staging ? stagedOf(group) : []).flatMap((grid): Entry[] => {
    const halo = group.halos.get(grid)!;
    return [
      { kind: 'global', access: 'load', perPoint: 1, halo, reach: halo },
      { kind: 'local', access: 'store', perPoint: 1, halo, reach: halo },
    ];
  });
  const stages = group.stages.flatMap((stage): Entry[] => {
    const at = { halo: group.halos.get(stage.grid)!, reach: stageReach(stage) };
    const loads = [...stage.reads].flatMap(([grid, reach]): Entry[] => {
      const window = product(reach.map((each) => 2 * each + 1));
      const global = local.includes(grid) ? 0 : isCached ? 1 : window;
      return [
        { ...at, reach, kind: 'global', access: 'load', perPoint: global },
        { ...at, reach, kind: 'local', access: 'load', perPoint: window - global },
      ];
    });
    const special = partsOf(stage.term).filter(
      (part) => part.kind === 'apply' && ['/', 'sqrt'].includes(part.operator),
    );
    return [
      ...loads,
      { ...at, kind: 'arithmetic', perPoint: operationsOf(stage) },
      { ...at, kind: 'special', perPoint: special.length },
      { ...at, kind: 'local', access: 'store', perPoint: Number(local.includes(stage.grid)) },
      {
        ...at,
        halo: [0, 0],
        kind: 'global',
        access: 'store',
        perPoint: Number(group.stored.includes(stage.grid)),
      },
    ];
  });
  return [...copies, ...stages].filter(({ perPoint }) => perPoint > 0);
}

/** A quotient or a root, in multiply-adds: the middle one of the published GPUs. */
const specialCost = 6;

/** The probes keep every unit full, so they see no latencies, and residency only decides the last round. */
function probedMachine(device: DeviceInfo, seconds: Record<string, number>): Machine {
  const rate = (each: number) => ({ latency: 0, each });
  return {
    units: Math.max(1, device.computeUnits),
    mostItems: device.maxWorkGroupSize,
    mostGroups: device.type === 'cpu' ? 1 : 16,
    localBytes: device.localMemSize,
    hidingItems: 0,
    launch: seconds.launch!,
    rates: {
      global: rate(seconds.bandwidth! / coalesced),
      local: rate(seconds.localMemory!),
      arithmetic: rate(seconds.arithmetic!),
      special: rate(specialCost * seconds.arithmetic!),
      barrier: rate(seconds.barrier!),
    },
  };
}

export const model: MethodModel<PipelineProblem> = {
  probes(_problem, device): Record<string, Probe> {
    if (publishedMachine(device)) return {};
    return {
      bandwidth: bandwidthProbe(device),
      localMemory: localMemoryProbe(device),
      arithmetic: arithmeticProbe(device),
      barrier: barrierProbe(device),
      launch: launchProbe(device),
    };
  },
  predictor({ graph, groupings, sizes }, device, seconds) {
    const machine = publishedMachine(device) ?? probedMachine(device, seconds);
    const probedVector = busyLaunch(device).vector;
    const kernelsOf = (grouping: string, staging: boolean) =>
      groupsOf(graph, grouping).map((group) => ({
        entries: entriesOf(group, staging, !device.localMemDedicated),
        halos: localHalos(group, staging),
        barriers: phasesOf(group).length - (staging && stagedOf(group).length > 0 ? 0 : 1),
      }));
    const described = new Map(
      groupings.map((text) => [text, [kernelsOf(text, false), kernelsOf(text, true)]]),
    );

    return (config: Config) => {
      const [tile, group, patch] = [
        valuesAlong('TILE', sizes, config),
        valuesAlong('GROUP', sizes, config),
        patchOf(sizes, config),
      ];
      const pass = group.map((side, axis) => side * patch[axis]!);
      const [items, points] = [product(group), product(tile)];
      // A CPU pays for its whole vector, however few lanes are used.
      const idle = Math.max(1, probedVector / patch[0]!);
      function workOf({ kind, access, perPoint, halo, reach }: Entry): Work {
        const count = perPoint * paddedTile(tile, pass, halo) * (kind === 'global' ? 1 : idle);
        if (!access) return { kind, count };
        if (device.type === 'cpu') return { kind, count, transactions: kind === 'global' ? coalesced : 1 };
        return {
          kind,
          count,
          transactions: transactionsOf(reach, pass[0]!)[kind === 'global' ? access : 'local'],
        };
      }
      const kernels = described.get(String(config.GROUPING))?.[Number(config.STAGE)];
      if (!kernels) return Number.POSITIVE_INFINITY;
      return kernels.reduce((sum, { entries, halos, barriers }) => {
        const schedule = scheduleOf(
          machine,
          { items, points, localBytes: localBytes(tile, halos, patch[0]!) },
          product(sizes),
        );
        const waits: Work = { kind: 'barrier', count: items === 1 ? 0 : barriers };
        return sum + kernelTime(machine, schedule, [...entries.map(workOf), waits]);
      }, 0);
    };
  },
};
