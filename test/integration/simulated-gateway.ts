// Runs the example's gateway for ten periods of virtual time, where the machine's load cannot change how much it gets
// done. Prints each tenant's tokens.
import { pipe } from 'fp-ts/function'
import * as S from 'fp-ts-scheduler'
import { simulate } from 'fp-ts-scheduler/testing'
import { complete } from '../../examples/llm-gateway/gateway'
import { QUOTA, type Prompt } from '../../examples/llm-gateway/model'

const used: Record<string, number> = { essays: 0, chat: 0, trial: 0 }

globalThis.fetch = async (_url, request) => {
  const { tenant, promptTokens, maxTokens }: Prompt = JSON.parse(String(request?.body))
  const tokens = promptTokens + maxTokens / 4
  used[tenant] += tokens
  await new Promise((resolve) => setTimeout(resolve, 20))
  return Response.json({ text: 'Yes.', tokens })
}

function keepAsking(tenant: string) {
  const promptTokens = tenant === 'essays' ? 200 : 50
  return pipe(complete('unused', { tenant, promptTokens, maxTokens: 4 * promptTokens }), S.repeat())
}

const users = Array.from({ length: 8 }, () => Object.keys(used)).flat()
void simulate(S.race()([pipe(users, S.traverse(keepAsking)), S.sleep(10 * QUOTA.per - 1)])).then(({ result }) => {
  if (result._tag === 'Left') throw result.left
  console.log(JSON.stringify(used))
})
