import { UnstyledButton } from '@mantine/core';
import type { ReactNode } from 'react';
import { formatFigure, formatMs, formatResult, speedOf } from '../text/format.ts';
import type { Column } from '../ui/table.tsx';
import { openTrial } from './view.ts';

export function TrialLink({ id, children }: { id: number; children: ReactNode }) {
  return (
    <UnstyledButton className="link" onClick={() => openTrial(id)}>
      {children}
    </UnstyledButton>
  );
}

export function timeColumn<Row>(title: string, msOf: (row: Row) => number | null): Column<Row> {
  const cell = (ms: number | null) => <span className="nowrap">{ms === null ? '–' : formatMs(ms)}</span>;
  return { title, unit: 'ms', right: true, value: msOf, cell: (row) => cell(msOf(row)) };
}

/** None where the kernel has no FLOP count. */
export function speedColumns<Row>(flops: number | null, msOf: (row: Row) => number | null): Column<Row>[] {
  const cell = (ms: number | null) => (
    <span className="nowrap">{ms === null ? '–' : formatResult(flops, ms)}</span>
  );
  const value = (ms: number | null) => ms && speedOf(flops, ms);
  return flops
    ? [
        {
          title: 'Speed',
          unit: 'GFLOPS',
          right: true,
          value: (row) => value(msOf(row)),
          cell: (row) => cell(msOf(row)),
        },
      ]
    : [];
}

/** None where no row has a figure. */
export function energyColumns<Row extends { energyMj: number | null }>(rows: Row[]): Column<Row>[] {
  if (rows.every(({ energyMj }) => energyMj === null)) return [];
  const cell = ({ energyMj }: Row) => (
    <span className="nowrap">{energyMj === null ? '–' : `${formatFigure(energyMj)} mJ`}</span>
  );
  return [{ title: 'Energy', unit: 'mJ', right: true, value: (row) => row.energyMj, cell }];
}

export const verifiedColumn = (verified: boolean): Column<unknown> => ({
  title: 'Verified',
  only: 'file',
  value: () => verified,
});
