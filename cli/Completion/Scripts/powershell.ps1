# In $PROFILE: rein completion powershell | Out-String | Invoke-Expression
Register-ArgumentCompleter -Native -CommandName rein, rein.exe -ScriptBlock {
    param($partial, $command, $cursor)
    $before = $command.CommandElements | Select-Object -Skip 1 | Where-Object { $_.Extent.EndOffset -lt $cursor }
    $words = @($before | ForEach-Object { $_.Extent.Text })
    rein __complete @words ":$partial"
}
