import { Alert, Button, type ButtonProps, Group, Skeleton, Stack, Text, Title } from '@mantine/core';
import { CircleAlert, Info, TriangleAlert } from 'lucide-react';
import NextLink from 'next/link';
import { type ComponentProps, type ReactNode, useId } from 'react';
import { explain } from '../api/client.ts';

export const Link = (props: ComponentProps<typeof NextLink>) => <NextLink prefetch={false} {...props} />;

export function LinkButton(props: ButtonProps & { href: string }) {
  return <Button component={Link} variant="default" {...props} />;
}

interface Titled {
  title: ReactNode;
  hint?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({ title, hint, actions, children }: Titled) {
  return (
    <Stack gap="md">
      <Group justify="space-between" align="flex-start" gap="xs">
        <div className="heading">
          <Title order={1}>{title}</Title>
          {hint && <div className="muted">{hint}</div>}
        </div>
        {actions && <Group gap="xs">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}

export function Card({ title, hint, actions, children }: Titled) {
  const id = useId();
  return (
    <section className="card" aria-labelledby={id}>
      <div className="card-head">
        <div className="heading">
          <Title order={2} id={id}>
            {title}
          </Title>
          {hint && <div className="muted small">{hint}</div>}
        </div>
        {actions && <div className="card-actions">{actions}</div>}
      </div>
      {children}
    </section>
  );
}

/** Says why there is nothing, and what to do next. */
export function Empty({ children, action }: { children: ReactNode; action?: ReactNode }) {
  return (
    <Stack align="center" justify="center" gap="sm" py="lg" px="sm" flex={1}>
      <Text className="muted" ta="center" maw={480} size="sm">
        {children}
      </Text>
      {action}
    </Stack>
  );
}

const noticeIcons = { info: Info, warn: TriangleAlert, bad: CircleAlert };

export function Notice({ tone, children }: { tone: keyof typeof noticeIcons; children: ReactNode }) {
  const Icon = noticeIcons[tone];
  return (
    <Alert
      className="notice"
      data-tone={tone}
      role={tone === 'bad' ? 'alert' : 'status'}
      icon={<Icon size={16} />}
    >
      {children}
    </Alert>
  );
}

interface LoadedProps<Data> {
  query: { data: Data | undefined; error: { message: string } | null };
  /** Of the placeholder. */
  height?: number;
  children(data: Data): ReactNode;
}

export function Loaded<Data>({ query: { data, error }, height = 120, children }: LoadedProps<Data>) {
  if (data !== undefined) return children(data);
  return error ? (
    <Notice tone="bad">{explain(error)}</Notice>
  ) : (
    <Skeleton height={height} animate={false} aria-busy />
  );
}

/** Rows that are false or null are left out. */
export function Facts({ rows }: { rows: ([string, ReactNode] | false | null)[] }) {
  return (
    <dl className="facts">
      {rows.map(
        (row) =>
          row && (
            <div key={row[0]}>
              <dt>{row[0]}</dt>
              <dd>{row[1]}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
