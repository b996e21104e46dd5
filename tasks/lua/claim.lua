-- Lease the next unit of the job that has waited longest for a turn.
local token, duration, engine = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
local longest_chunk = tonumber(ARGV[4])  -- In seconds. Only a spare process gives it.

local function is_short(record)
  local estimate, chunks, worked, opened = unpack(redis.call('HMGET', record, 'estimate', 'chunks', 'worked', 'next_chunk'))
  return estimate / chunks <= longest_chunk and worked / math.max(1, opened) <= longest_chunk
end

if not longest_chunk then pulse(duration) end
if not fits_on_disk(1) then return nil end

for _, id in ipairs(redis.call('ZRANGE', key('runnable'), 0, -1)) do
  local record = job_key(id)
  local needs, chunks, opened, cells, chunk_cells =
    unpack(redis.call('HMGET', record, 'engine', 'chunks', 'next_chunk', 'cells', 'chunk_cells'))
  if tonumber(needs) <= engine and (not longest_chunk or is_short(record)) then
    local unit = redis.call('LPOP', job_key(id, 'ready'))
    if not unit then unit, opened = opened, redis.call('HINCRBY', record, 'next_chunk', 1) end
    if tonumber(opened) < tonumber(chunks) or redis.call('EXISTS', job_key(id, 'ready')) == 1 then
      redis.call('ZADD', key('runnable'), now, id)
    else
      redis.call('ZREM', key('runnable'), id)
    end
    if redis.call('HSETNX', record, 'started', now) == 1 then redis.call('HSET', record, 'status', 'running') end
    redis.call('ZADD', key('leases'), now + duration, id .. ' ' .. unit)
    redis.call('HSET', key('holders'), id .. ' ' .. unit, token)
    return {id, unit, cells, chunk_cells, needs_ticket()}
  end
end
return nil
