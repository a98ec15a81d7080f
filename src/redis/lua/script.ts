// The one script, which takes a `Request` and gives a `Reply` (see ../protocol.ts). KEYS has the process's key, and
// then the keys of a state and a log for each update.
import { LIMITS } from './limits'
import { SCOPES } from './scopes'
import { TURNS } from './turns'

export const SCRIPT = `
local VERSION, NEVER, NOT_REFUSED = 1, math.huge, -1
local START_COST, END_JOBS, NOTHING = 2, 5, { 0, 0, 0, 0, 0 }

local request, me = cjson.decode(ARGV[1]), KEYS[1]
local clock = redis.call('TIME')
local now = clock[1] * 1e6 + clock[2]
local leaseEnd = now + request.lease

-- A request that is sent again gets the same reply, and changes nothing.
local receipt = redis.call('GET', me)
if receipt then
  local serial, reply = cmsgpack.unpack(receipt)
  if serial >= request.serial then return reply end
end

local function plus(a, b)
  return { a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5] }
end

local function millisUntil(time)
  return math.min(math.ceil((time - now) / 1000), 2 ^ 52)
end
${LIMITS}${SCOPES}${TURNS}
local scopes = {}
for i, update in ipairs(request.updates) do
  scopes[i] = load(KEYS[2 * i], KEYS[2 * i + 1], update, i == 1 and request.limits or request.groupLimits)
  enterLine(scopes[i])
end

-- A task that its group refuses holds up the rest of that group. One that the whole limiter refuses holds up all.
local all, granted = scopes[1], {}
for i, ask in ipairs(request.asks) do
  local want = { ask.slots, ask.cost, 1, ask.cost, 1 }
  local group = ask.scope > 1 and scopes[ask.scope] or nil
  granted[i] = 0
  if group then group.wasAsked = true end
  while granted[i] < ask.count and not (group and (group.waitsFor or group.isBehind)) do
    if group and not fits(group, want) then
      group.waitsFor = want
    elseif all.waitsFor then
      if group then group.isBehind = true else break end
    elseif not fits(all, want) then
      all.waitsFor = want
      if group then group.waitsFor, group.isReady = want, true end
    else
      granted[i] = granted[i] + 1
      take(all, want)
      if group then take(group, want) end
    end
  end
end

local delays, holds = {}, {}
for i, scope in ipairs(scopes) do
  leaveLine(scope)
  delays[i], holds[i] = reviewLine(scope), math.max(0, scope.state.heldUntil - now)
  save(scope)
end

local waiting = 0
for _, process in pairs(all.state.processes) do waiting = waiting + process.waiting end
local reply = { now, granted, delays, holds, { all.held[END_JOBS], waiting } }
redis.call('SET', me, cmsgpack.pack(request.serial, reply), 'PX', millisUntil(now + request.remember))
return reply
`
