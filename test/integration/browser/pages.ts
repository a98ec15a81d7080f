import type { Browser, Page } from 'playwright-core'
import { launchChromium } from './chromium'

export interface Visit {
  readonly page: Page
  /** The page's errors and warnings. Any that are left at the end fail the test. */
  readonly complaints: string[]
}

/** Opens a new page for each test. The pages bundle the built package, so run `npm run build` first. */
export function onEachPage(use: (visit: Visit) => void): void {
  let browser: Browser
  let visit: Visit

  beforeAll(async () => void (browser = await launchChromium()))
  afterAll(() => browser?.close())

  beforeEach(async () => {
    const { page, complaints } = (visit = { page: await browser.newPage(), complaints: [] as string[] })
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on('console', (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()))
    use(visit)
  })
  afterEach(async () => {
    await visit.page.close()
    expect(visit.complaints).toEqual([])
  })
}
