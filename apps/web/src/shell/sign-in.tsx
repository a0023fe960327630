'use client';
import { Button, Stack, Text, TextInput } from '@mantine/core';
import { useWindowEvent } from '@mantine/hooks';
import { useMutation, useQuery } from '@tanstack/react-query';
import { useCallback, useEffect, useState } from 'react';
import { explain } from '../api/client.ts';
import { rememberWantedPage, sessionQuery, signIn, takeWantedPage } from '../api/session.ts';
import { CodeBlock } from '../ui/code.tsx';
import { Notice } from '../ui/layout.tsx';
import { LonePage } from './brand.tsx';

function SignInForm({ linkError }: { linkError?: Error | null }) {
  const [secret, setSecret] = useState('');
  const attempt = useMutation({ mutationFn: signIn, meta: { inForm: true } });
  const error = attempt.isIdle ? linkError : attempt.error;
  return (
    <LonePage title="Sign in">
      {error && <Notice tone="bad">{explain(error)}</Notice>}
      <form
        onSubmit={(event) => {
          event.preventDefault();
          attempt.mutate(secret);
        }}
      >
        <Stack gap="xs">
          <TextInput
            label="Token or sign-in link"
            type="password"
            size="sm"
            autoComplete="off"
            required
            withAsterisk={false}
            value={secret}
            onChange={(event) => setSecret(event.target.value)}
          />
          <Button type="submit" size="sm" loading={attempt.isPending}>
            Sign in
          </Button>
        </Stack>
      </form>
      <Text size="xs" className="muted" mt="xs">
        Have neither? Ask an admin for a link, or run this where the farm runs:
      </Text>
      <CodeBlock label="Command for a sign-in link" text="npx tunefarm token sign-in" wrap />
    </LonePage>
  );
}

/** Stands in for any page until its visitor has signed in. */
export function SignInGate() {
  useEffect(rememberWantedPage, []);
  return <SignInForm />;
}

/** Where a sign-in link leads. Its secret is in the fragment. */
export function SignInPage() {
  const user = useQuery(sessionQuery).data;
  const [hasLooked, setHasLooked] = useState(false);
  const { mutate, isPending, error } = useMutation({ mutationFn: signIn, meta: { inForm: true } });
  const takeSecret = useCallback(() => {
    const secret = location.hash.slice(1);
    if (secret) {
      history.replaceState(null, '', location.pathname);
      mutate(secret);
    }
    setHasLooked(true);
  }, [mutate]);
  useEffect(takeSecret, [takeSecret]);
  useWindowEvent('hashchange', takeSecret);

  const isSettled = hasLooked && !isPending;
  useEffect(() => {
    if (isSettled && user) location.replace(takeWantedPage());
  }, [isSettled, user]);
  return isSettled && !user ? (
    <SignInForm linkError={error} />
  ) : (
    <LonePage title="Signing in…">{null}</LonePage>
  );
}
