using System.CommandLine;
using Aia.Benchmarks.Accuracy;

var root = new RootCommand("Benchmarks of aia. Run them in Release, on a quiet machine.")
{
    AccuracyBenchmark.Create(),
};

return await root.Parse(args).InvokeAsync();
