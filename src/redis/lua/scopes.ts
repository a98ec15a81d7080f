// Reading and writing a scope: the whole limiter, or one group. What is stored is a format, described in docs/redis.md.
export const SCOPES = `
local function load(key, logKey, update, limits)
  local stored = redis.call('GET', key)
  local state = stored and cmsgpack.unpack(stored) or
    { version = VERSION, at = now, heldUntil = 0, lastUse = 0, entries = 0, limits = {}, processes = {}, line = {} }
  if type(state) ~= 'table' or state.version ~= VERSION then
    error({ err = 'ERR ' .. key .. ' is not a limiter of format version ' .. VERSION })
  end
  local scope = { key = key, log = logKey, state = state, update = update, held = update.held, granted = NOTHING }

  for id, limit in pairs(state.limits) do
    if limits[id] then limit.holdsUntil = math.max(limit.holdsUntil, leaseEnd) end
  end

  -- The tasks of a process that has gone silent are taken to have started and ended when its lease ran out.
  local lost, lostAt = NOTHING, nil
  state.processes[me] = nil
  for id, process in pairs(state.processes) do
    if process.leaseEnd > now then scope.held = plus(scope.held, process.held)
    else lost, lostAt, state.processes[id] = plus(lost, process.held), math.max(lostAt or 0, process.leaseEnd), nil end
  end
  if lostAt then
    advance(scope, lostAt)
    spend(scope, lost)
  end
  advance(scope, now)

  for id, limit in pairs(limits) do
    if not state.limits[id] then adopt(scope, id, limit) end
  end
  -- A limit that no longer holds goes on counting for a while, as its process may only be idle.
  for id, limit in pairs(state.limits) do
    if limit.holdsUntil + limit.most * limit.per / limit.limit <= now then state.limits[id] = nil end
  end

  for _, correction in ipairs(update.corrections) do correct(scope, correction[1], correction[2]) end
  spend(scope, update.spent)
  if update.hold > 0 then state.heldUntil = math.max(state.heldUntil, now + update.hold) end
  return scope
end

-- The keys last for as long as they would matter if no process were heard from again.
local function save(scope)
  local state, busyUntil, longestWindow = scope.state, 0, 0
  local held, waiting = plus(scope.update.held, scope.granted), scope.update.waiting - scope.granted[END_JOBS]
  if held[END_JOBS] + waiting > 0 then
    state.processes[me] = { leaseEnd = leaseEnd, held = held, waiting = waiting }
  end
  for _, process in pairs(state.processes) do busyUntil = math.max(busyUntil, process.leaseEnd) end
  local expiry = math.max(busyUntil, state.heldUntil)
  for _, limit in pairs(state.limits) do
    if limit.kind == 'window' then
      longestWindow = math.max(longestWindow, limit.per)
      expiry = math.max(expiry, math.max(busyUntil, state.lastUse) + limit.per)
    elseif limit.kind == 'bucket' then
      local refill = (limit.used + scope.held[limit.measure]) * limit.per / limit.limit
      expiry = math.max(expiry, math.max(busyUntil, now) + refill)
    end
  end
  if expiry <= now then return redis.call('DEL', scope.key, scope.log) end
  redis.call('SET', scope.key, cmsgpack.pack(state), 'PX', millisUntil(expiry))
  if longestWindow > 0 then
    redis.call('ZREMRANGEBYSCORE', scope.log, '-inf', now - longestWindow)
    redis.call('PEXPIRE', scope.log, millisUntil(expiry))
  end
end
`
