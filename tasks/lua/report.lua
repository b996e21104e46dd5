-- A worker's word on the unit that it holds. Returns -1 if it holds it no longer, else whether to send a ticket.
local compiling = table.remove(ARGV)  -- The part of `seconds` that went on compiling.
local id, unit, token, seconds, progress, live, outcome = unpack(ARGV, 1, 7)
local lease, record, chunk = id .. ' ' .. unit, job_key(id), unit:match('^%d+')

-- Short jobs say little, and one job that was badly estimated must not spoil the estimates of the next.
local function learn_pace()
  local estimate, worked, compiled = unpack(redis.call('HMGET', record, 'estimate', 'worked', 'compiling'))
  local solving, WEIGHT, MOST = worked - (compiled or 0), 0.25, math.log(3)
  if math.max(solving, tonumber(estimate)) < 2 or solving <= 0 then return end
  local pace = tonumber(redis.call('HGET', key('totals'), 'log_pace') or 0)
  local surprise = math.max(-MOST, math.min(MOST, math.log(solving / estimate) - pace))
  redis.call('HSET', key('totals'), 'log_pace', pace + WEIGHT * surprise)
end

if not holds(lease, token) then return -1 end
redis.call('HINCRBYFLOAT', record, 'worked', seconds)
if tonumber(compiling) > 0 then redis.call('HINCRBYFLOAT', record, 'compiling', compiling) end
if progress ~= '' then redis.call('HSET', job_key(id, 'progress'), unit, progress) end
if live ~= '' then redis.call('HSET', job_key(id, 'live'), unit, live) end
if outcome == 'running' then
  redis.call('ZADD', key('leases'), now + ARGV[8], lease)
  pulse(ARGV[8])
  return 0
end
release(lease)
redis.call('HDEL', job_key(id, 'attempts'), unit)

if outcome == 'paused' then
  redis.call('HSET', job_key(id, 'checkpoints'), unit, ARGV[8])
  offer(id, unit)
elseif outcome == 'forked' then
  redis.call('HSET', job_key(id, 'waiting'), chunk, #ARGV - 7)
  for index = 8, #ARGV do offer(id, ARGV[index]) end
elseif outcome == 'part_done' then
  redis.call('HSET', job_key(id, 'parts'), unit, ARGV[8])
  redis.call('HDEL', job_key(id, 'checkpoints'), unit)
  if redis.call('HINCRBY', job_key(id, 'waiting'), chunk, -1) == 0 then offer(id, chunk) end
elseif outcome == 'failed' then
  end_job(id, 'failed', ARGV[8])
elseif outcome == 'chunk_done' then
  local cells, rows, errors, columns = unpack(ARGV, 8, 11)
  local bytes = #columns
  redis.call('HSET', job_key(id, 'results'), chunk, columns)
  if rows ~= cells then redis.call('HSET', job_key(id, 'rows'), chunk, rows) end
  for index = 12, #ARGV, 2 do
    redis.call('HSET', job_key(id, 'attachments'), chunk .. '/' .. ARGV[index], ARGV[index + 1])
    bytes = bytes + #ARGV[index + 1]
  end
  redis.call('HDEL', job_key(id, 'waiting'), chunk)
  for _, part in ipairs({'parts', 'progress', 'live'}) do
    for _, name in ipairs(redis.call('HKEYS', job_key(id, part))) do
      if name:match('^%d+') == chunk then redis.call('HDEL', job_key(id, part), name) end
    end
  end
  redis.call('HINCRBY', record, 'rows', rows)
  redis.call('HINCRBY', record, 'errors', errors)
  redis.call('HINCRBY', record, 'result_bytes', bytes)
  count('chunks', 1)
  count('cells', cells)
  if redis.call('HINCRBY', record, 'cells_done', cells) == tonumber(redis.call('HGET', record, 'cells')) then
    learn_pace()
    end_job(id, 'succeeded', '')
  end
end
return needs_ticket()
