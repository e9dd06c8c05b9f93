using System.CommandLine;

var root = new RootCommand("Benchmarks of aia. Run them in Release, on a quiet machine.")
{
};

return await root.Parse(args).InvokeAsync();
