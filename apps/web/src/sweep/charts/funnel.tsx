import type { ConstraintClass, SpaceSummary } from '@tunefarm/plan';
import { Figure } from '../../charts/figure.tsx';
import { distinct } from '../../charts/palette.ts';
import { categoryAxis, type Draw, legend, plotArea, tooltip, valueAxis } from '../../charts/parts.ts';
import { counted, formatCount, formatShare, formatTick } from '../../text/format.ts';

type Funnel = Pick<SpaceSummary, 'cartesian' | 'valid' | 'funnel' | 'pruning'>;
/** An import's rows are not constraints, and have no class. */
type Shown = Funnel & { imported: boolean };

const classColours: Record<ConstraintClass, string> = {
  algorithm: distinct.blue,
  problem: distinct.orange,
  hardware: distinct.pink,
};

export const funnelHeight = (rows: number) => Math.max(190, 76 + 20 * rows);

const drawFunnel: Draw<Shown> = ({ cartesian, funnel, imported }, palette, width) => {
  let left = cartesian;
  const rows = funnel.map((row) => {
    left -= row.pruned;
    return { ...row, left };
  });
  const names = rows.map(({ name, text }) => name ?? text);
  const bar = { type: 'bar', stack: 'configs', barMaxWidth: 14 } as const;
  return {
    grid: { ...plotArea, top: 0, bottom: 26 },
    xAxis: { ...valueAxis(palette, 'Configs'), max: cartesian },
    yAxis: [
      { ...categoryAxis(palette, '', names, width * 0.32), inverse: true },
      {
        ...categoryAxis(
          palette,
          '',
          rows.map(({ pruned }) => (pruned > 0 ? `−${formatTick(pruned)}` : '0')),
        ),
        inverse: true,
      },
    ],
    legend: { ...legend(palette), show: !imported },
    tooltip: {
      ...tooltip(palette, ({ dataIndex }) => {
        const row = rows[dataIndex]!;
        return [
          `${row.name ?? 'Constraint'}${imported ? '' : ` (${row.class})`}`,
          row.text,
          `Prunes ${counted(row.pruned, 'config')}, and leaves ${formatCount(row.left)}`,
        ];
      }),
      trigger: 'axis',
      axisPointer: { type: 'none' },
    },
    series: [
      { ...bar, name: 'left', color: palette.edge, data: rows.map((row) => row.left) },
      ...Object.entries(classColours).map(([name, color]) => ({
        ...bar,
        name,
        color,
        data: rows.map((row) => (row.class === name ? row.pruned : 0)),
      })),
    ],
  };
};

export function FunnelFigure({
  space: { cartesian, valid, funnel, pruning },
  title = 'Pruning funnel',
  imported = false,
}: {
  space: Funnel;
  title?: string;
  imported?: boolean;
}) {
  const hint = `${formatCount(valid)} of ${counted(cartesian, 'config')} ${imported ? 'are recorded' : 'pass every constraint'} (${formatShare(valid / cartesian)}).`;
  return (
    <Figure
      title={title}
      hint={hint}
      draw={drawFunnel}
      data={funnel.length > 0 ? { cartesian, valid, funnel, imported } : null}
      empty={
        imported
          ? 'Every combination of the values is recorded.'
          : 'This space has no constraints, so nothing is pruned.'
      }
      height={funnelHeight(funnel.length)}
      summarise={() =>
        funnel.map(({ name, text, pruned }) => `${name ?? text} prunes ${formatCount(pruned)}`).join('; ')
      }
    >
      {pruning && (
        <div className="muted small">
          The hardware-aware rules leave {formatCount(valid)} of {formatCount(pruning.before)}.
          {pruning.skipped.map(({ name, reason }) => ` The ${name} is skipped: ${reason}.`)}
        </div>
      )}
    </Figure>
  );
}
