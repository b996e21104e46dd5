-- Keep a file for a while, if there is room. Returns -1, or the bytes in use that leave no room.
local id, content, budget, lifetime = unpack(ARGV)

if redis.call('EXISTS', key('upload:' .. id)) == 0 then
  if bytes_in_use() + #content > tonumber(budget) then return bytes_in_use() end
  redis.call('SET', key('upload:' .. id), content)
  count('bytes', #content)
end
redis.call('ZADD', key('uploads'), now + lifetime, id .. ' ' .. #content)
return -1
