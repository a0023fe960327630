import '@mantine/core/styles.css';
import '@mantine/notifications/styles.css';
import '../shell/styles.css';
import type { ReactNode } from 'react';
import { Providers, SchemeScript } from '../shell/shell.tsx';

export const metadata = { title: { template: '%s · tunefarm', default: 'tunefarm' } };

export default function RootLayout({ children }: { children: ReactNode }) {
  return (
    <html lang="en" suppressHydrationWarning>
      <head>
        <SchemeScript />
      </head>
      <body>
        <Providers>{children}</Providers>
      </body>
    </html>
  );
}
