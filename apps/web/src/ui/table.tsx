import { Button, Table, UnstyledButton } from '@mantine/core';
import type { Value } from '@tunefarm/plan';
import { ArrowDown, ArrowUp, Download } from 'lucide-react';
import type { Key, ReactNode } from 'react';
import { Card } from './layout.tsx';
import { saveCsv } from './save.ts';

export interface Column<Row> {
  title: string;
  /** What a CSV file holds, and the cell too unless `cell` is given. Without it, the column is not saved. */
  value?(row: Row): Value | null;
  /** Of `value`, for the file's heading. */
  unit?: string;
  cell?(row: Row): ReactNode;
  right?: boolean;
  /** One of a matrix's equal columns, whose heading may be long. */
  matrix?: boolean;
  /** `wide` columns make way on a phone. `file` columns are saved, but not shown. */
  only?: 'wide' | 'file';
  sort?: { direction: 'ascending' | 'descending' | undefined; toggle(): void };
}

interface TableProps<Row> {
  columns: Column<Row>[];
  rows: Row[];
  keyOf(row: Row): Key;
  isCurrent?(row: Row): boolean;
  maxHeight?: number;
}

export function csvRows<Row>(columns: Column<Row>[], rows: Row[]): (Value | null)[][] {
  const saved = columns.filter((column) => column.value);
  return [
    saved.map(({ title, unit }) => (unit ? `${title} (${unit})` : title)),
    ...rows.map((row) => saved.map((column) => column.value!(row))),
  ];
}

function Heading({ title, sort }: Pick<Column<never>, 'title' | 'sort'>) {
  if (!sort) return title;
  const Arrow = sort.direction === 'descending' ? ArrowDown : ArrowUp;
  return (
    <UnstyledButton className="sort" onClick={sort.toggle}>
      {title}
      {sort.direction && <Arrow size={12} aria-hidden />}
    </UnstyledButton>
  );
}

export function DataTable<Row>({
  label,
  columns,
  rows,
  keyOf,
  isCurrent,
  maxHeight,
}: TableProps<Row> & { label: string }) {
  const shown = columns.map((column, place) => ({ ...column, place })).filter(({ only }) => only !== 'file');
  const look = ({ right, only, matrix }: Column<Row>) =>
    ({
      className: matrix ? 'matrix-cell' : undefined,
      ta: right ? 'right' : undefined,
      visibleFrom: only === 'wide' ? 'sm' : undefined,
    }) as const;
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section className="table" aria-label={`${label} table`} tabIndex={0} style={{ maxHeight }}>
      <Table highlightOnHover stickyHeader={maxHeight !== undefined}>
        <Table.Thead>
          <Table.Tr>
            {shown.map((column) => (
              <Table.Th key={column.place} scope="col" aria-sort={column.sort?.direction} {...look(column)}>
                <Heading title={column.title} sort={column.sort} />
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row) => (
            <Table.Tr key={keyOf(row)} aria-current={isCurrent?.(row) || undefined}>
              {shown.map((column) => (
                <Table.Td key={column.place} {...look(column)}>
                  {column.cell ? column.cell(row) : String(column.value?.(row) ?? '–')}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </section>
  );
}

export function CsvButton({
  title,
  onClick,
  loading,
}: {
  title: string;
  onClick(): void;
  loading?: boolean;
}) {
  return (
    <Button
      variant="subtle"
      color="gray"
      size="compact-xs"
      leftSection={<Download size={13} />}
      aria-label={`Save ${title} as CSV`}
      onClick={onClick}
      loading={loading}
    >
      CSV
    </Button>
  );
}

interface TableCardProps<Row> extends TableProps<Row> {
  title: string;
  hint?: ReactNode;
  actions?: ReactNode;
  /** Shown when there are no rows. */
  empty?: ReactNode;
  children?: ReactNode;
}

export function TableCard<Row>({ title, hint, actions, empty, children, ...table }: TableCardProps<Row>) {
  const hasRows = table.rows.length > 0;
  const save = () => saveCsv(title, csvRows(table.columns, table.rows));
  return (
    <Card
      title={title}
      hint={hint}
      actions={
        <>
          {actions}
          {hasRows && <CsvButton title={title} onClick={save} />}
        </>
      }
    >
      {hasRows ? <DataTable label={title} {...table} /> : empty}
      {children}
    </Card>
  );
}
