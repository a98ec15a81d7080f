// Three tenants ask a language model for all they can get, through the one queue in gateway.ts.
// Run it with: npm run build && npx tsx examples/llm-gateway/main.ts
import * as E from 'fp-ts/Either'
import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { complete } from './gateway'
import { QUOTA, startModel, type Prompt } from './model'

const USERS_PER_TENANT = 8

const prompts: ReadonlyArray<Prompt> = [
  { tenant: 'essays', promptTokens: 200, maxTokens: 800 },
  { tenant: 'chat', promptTokens: 50, maxTokens: 200 },
  { tenant: 'trial', promptTokens: 50, maxTokens: 200 }
]

async function main(): Promise<void> {
  const { url, seen, tokensOf, stop } = await startModel()
  const users = Array.from({ length: USERS_PER_TENANT }, () => prompts).flat()
  const keepAsking = (prompt: Prompt) => pipe(complete(url, prompt), S.repeat())
  // Three periods of the quota, and more if a slow machine has too little to show by then.
  const longEnough = pipe(S.sleep(3 * QUOTA.per), S.repeat({ until: () => seen.requests >= 100 }))
  const start = performance.now()
  const result = await S.race()([pipe(users, S.traverse(keepAsking)), longEnough])()
  const quota = (QUOTA.tokens * (performance.now() - start)) / QUOTA.per
  stop()
  if (E.isLeft(result)) throw result.left

  const used = prompts.reduce((total, { tenant }) => total + tokensOf(tenant), 0)
  console.log(`${Math.round((100 * used) / quota)}% of the token quota used, in ${seen.requests} requests`)
  console.log(`429s: ${seen.overQuota} for passing the quota, ${seen.toldToWait} that asked for a day's wait`)
  for (const { tenant } of prompts) console.log(`${tenant}: ${tokensOf(tenant)} tokens`)
}

void main()
