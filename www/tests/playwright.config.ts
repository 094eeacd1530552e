import { defineConfig } from "@playwright/test";

export default defineConfig({
  outputDir: "../test-results",
  fullyParallel: true,
  workers: 2,
  timeout: 180_000,
  expect: { timeout: 60_000 },
  forbidOnly: true,
  reporter: [["list"], ["./summary-reporter.ts"]],
  use: {
    viewport: { width: 1440, height: 900 },
    // Only the offline tests pay for storing 40 MB.
    serviceWorkers: "block",
    launchOptions: {
      executablePath: process.env.CHROMIUM,
      chromiumSandbox: process.getuid?.() !== 0,
    },
  },
});
