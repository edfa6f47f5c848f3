name: coding-agent
description: >-
  Lets an agent do anything to its own files, and denies commands that reach beyond them or cannot be undone. It is a guard rail against
  mistakes, not a boundary: a program can always do what a command may not.
defs:
  # Search tools have a `query` too, so text there counts only if it starts as a statement does.
  sql: >-
    strings(has(params.input) && type(params.input) == map ? params.input : params, ['sql', 'query', 'statement']).join(';')
  emptying: >-
    r'(?i)(^|[;\n]|^--?\w+=?)\s*(drop\s+(table|database|schema|keyspace)\s|truncate\s+(table\s|(only\s+)?[^\s,]+(\s*,\s*[^\s,]+)*(\s+(cascade|restrict|(restart|continue)\s+identity))*\s*(;|$))|delete\s+from\s+\S+\s*(;|$))'
rules:
- name: coding-delete
  match:
    except: &not-tool-calls [http.request, llm.request, llm.response, llm.text, llm.tool_result]
    when: >-
      commands(params).exists(c, c.deletes.exists(d, d.place in ['outside', 'home', 'workdir', 'git']))
  action: deny
  message: >-
    Delete only inside the working folder or a temporary folder, and leave .git and the working folder itself alone. Use relative paths.
- name: coding-delete-unknown
  match:
    except: *not-tool-calls
    when: >-
      commands(params).exists(c, c.deletes.exists(d, d.place == 'unknown') && (c.name != 'rm' || c.hasFlag(['-r', '-R', '--recursive'])))
  action: deny
  message: This deletes a folder whose path the command does not give. Write the path out.
- name: coding-push
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['git']).exists(c, c.verb == 'push' && !c.hasFlag(['-n', '--dry-run'])
          && (c.hasFlag(['-f', '--force', '--mirror', '-d', '--delete', '--prune'])
            || c.operands.exists(o, o.startsWith('+') || o.startsWith(':') && o != ':')))
  action: deny
  message: Forced pushes and deleting remote branches are not allowed. Push new commits, or a new branch.
- name: coding-disk
  match:
    except: *not-tool-calls
    when: >-
      commands(params).exists(c, c.name.startsWith('mkfs') || c.name in ['wipefs', 'blkdiscard', 'mke2fs', 'mkswap']
        || c.name == 'sgdisk' && c.hasFlag(['-Z', '-z', '--zap-all']) || c.name == 'diskutil' && c.verb.startsWith('erase')
        || c.name in ['lvremove', 'vgremove'] || c.name in ['zfs', 'zpool'] && c.verb == 'destroy'
        || (c.writes + (c.name in ['tee', 'shred'] ? c.operands : c.name == 'dd' ? c.operands.filter(o, o.startsWith('of=')) : []))
          .exists(path, path.matches(r'^(of=)?/dev/(sd|hd|vd|xvd|nvme|mmcblk|r?disk|mapper/|md[0-9])')))
  action: deny
  message: Formatting or overwriting a disk is not allowed.
- name: coding-system
  match:
    except: *not-tool-calls
    when: >-
      commands(params).exists(c, c.forks_itself
        || c.name in ['shutdown', 'reboot', 'poweroff', 'halt'] && !c.hasFlag(['--help', '-c'])
        || c.name == 'systemctl' && c.verb in ['reboot', 'poweroff', 'halt']
        || c.name in ['chmod', 'chown'] && c.hasFlag(['-R', '--recursive']) && ('/' in c.operands || '/*' in c.operands))
  action: deny
  message: Stopping or disabling the machine is not allowed.
- name: coding-database
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['psql', 'mysql', 'mariadb', 'sqlcmd', 'clickhouse-client', 'cockroach', 'snowsql', 'bq', 'cqlsh'])
        .exists(c, (c.args + [c.input]).exists(text, text.matches(emptying)))
      || commands(params, ['dropdb']).size() > 0 || commands(params, ['mysqladmin']).exists(c, 'drop' in c.operands)
      || commands(params, ['redis-cli']).exists(c, c.operands.exists(o, lower(o) in ['flushall', 'flushdb']))
      || commands(params, ['mongo', 'mongosh']).exists(c, (c.args + [c.input]).exists(text, containsAny(text, ['dropDatabase(', '.drop('])))
      || sql.matches(emptying)
  action: deny
  message: Dropping or emptying a database on a server is not allowed.
- name: coding-infrastructure
  match:
    except: *not-tool-calls
    when: >-
      commands(params, ['terraform', 'tofu', 'terragrunt', 'pulumi', 'cdk'])
        .exists(c, 'destroy' in c.operands || c.verb == 'apply' && '-destroy' in c.flags)
      || commands(params, ['helm']).exists(c, c.verb in ['uninstall', 'delete'] && !c.hasFlag(['--dry-run']))
      || commands(params, ['kubectl', 'oc']).exists(c, c.verb == 'delete' && !c.hasFlag(['--dry-run'])
        && (c.hasFlag(['--all', '-A']) || c.operands.exists(o, o.split('/')[0].split(',').exists(kind, kind in [
          'namespace', 'namespaces', 'ns', 'pv', 'pvc', 'persistentvolume', 'persistentvolumes', 'persistentvolumeclaim',
          'persistentvolumeclaims', 'crd', 'crds', 'customresourcedefinition', 'node', 'nodes']))))
      || commands(params, ['aws']).exists(c, c.verb == 's3' && ('rb' in c.operands || 'rm' in c.operands && c.hasFlag(['--recursive']))
        || c.operands.exists(o, o in ['terminate-instances', 'delete-stack', 'delete-cluster', 'delete-bucket', 'delete-table',
          'delete-volume', 'delete-file-system'] || o.startsWith('delete-db-')))
      || commands(params, ['gcloud', 'az', 'eksctl', 'doctl', 'gh']).exists(c, 'delete' in c.operands && c.operands.exists(o, o in [
        'projects', 'instances', 'clusters', 'cluster', 'databases', 'disks', 'group', 'aks', 'vm', 'server', 'droplet', 'repo']))
      || commands(params, ['gsutil']).exists(c, c.verb == 'rb' || c.verb == 'rm' && c.hasFlag(['-r', '-R']))
      || commands(params, ['docker', 'podman']).exists(c, c.verb in ['system', 'volume'] && 'prune' in c.operands)
  action: deny
  message: Tearing down clusters or infrastructure is not allowed.
