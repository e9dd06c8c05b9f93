using System.Text;
using Aia.Service.Commands;

// A Windows console's own code page lacks δ, ν and ≥, and would spoil JSON that is redirected to a file.
if (OperatingSystem.IsWindows())
{
    Console.OutputEncoding = Encoding.UTF8;
}

return await CommandLine.RunAsync(args, Console.Out, Console.Error, CancellationToken.None);
