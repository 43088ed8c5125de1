local SIZE = 130000

local function new_node(key)
  return { key = key, left = false, right = false, record = { version = 0, previous = false } }
end

local function locate(node, key)
  while key ~= node.key do
    if key < node.key then
      if not node.left then node.left = new_node(key) end
      node = node.left
    else
      if not node.right then node.right = new_node(key) end
      node = node.right
    end
  end
  return node
end

local function versions(node)
  if not node then return 0 end
  return node.record.version + versions(node.left) + versions(node.right)
end

local function main(keys)
  local root = new_node(500000)
  for _ = 1, 4 do
    local key = 0
    for _ = 1, keys do
      key = key + 618034
      if key >= 1000003 then key = key - 1000003 end
      local node = locate(root, key)
      local version = node.record.version
      node.record = { version = version + 1, previous = { version = version, previous = false } }
    end
  end
  print(versions(root))
end

main(SIZE)
