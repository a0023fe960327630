'use client';
import { Button, Text } from '@mantine/core';
import { LinkButton, Notice } from '../ui/layout.tsx';
import { LonePage } from './brand.tsx';

export function NotFoundPage() {
  return (
    <LonePage title="Page not found">
      <Text className="muted">
        There is nothing at this address. The link may be cut short, or out of date.
      </Text>
      <LinkButton href="/" variant="filled" size="sm">
        Go home
      </LinkButton>
    </LonePage>
  );
}

export function ErrorPage({ error }: { error: Error }) {
  return (
    <LonePage title="This page failed">
      <Notice tone="bad">{error.message}</Notice>
      <Text className="muted">
        Sweeps run on regardless. After an update of the farm, a reload mends this.
      </Text>
      <Button size="sm" onClick={() => location.reload()}>
        Reload
      </Button>
    </LonePage>
  );
}
