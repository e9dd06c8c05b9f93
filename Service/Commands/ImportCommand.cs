using System.CommandLine;
using Aia.Physics.Formats;
using Aia.Service.Sites.Authoring;

namespace Aia.Service.Commands;

internal static class ImportCommand
{
    public static Command Create()
    {
        var folder = new Argument<string>("DIR")
        {
            Description = "The folder of one ring mode, with elements.csv, epics_devices.csv and unitconv.csv.",
        };
        var pytac = new Command("pytac", "Write a site from pytac's tables and the lattice that they describe.") { folder };
        var (latticeArgument, output) = (new LatticeArgument(pytac), new SiteOutput(pytac));
        pytac.SetAction(parsed =>
        {
            var (tables, (path, options)) = (new PytacTables(parsed.GetRequiredValue(folder)), latticeArgument.Read(parsed));
            options = options with { EnergyGeV = options.EnergyGeV ?? tables.EnergyGeV };
            var lattice = LatticeFile.Read(path, options);
            return output.Write(parsed, PytacImport.Draft(tables, lattice.Lattice), path, lattice, options);
        });
        return new("import", "Write a site from another toolkit's tables.") { pytac };
    }
}
