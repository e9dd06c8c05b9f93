using System.CommandLine;
using Aia.Physics.Formats;
using Aia.Service.Sites.Authoring;

namespace Aia.Service.Commands;

internal static class InitCommand
{
    public static Command Create()
    {
        var command = new Command("init", "Write a starter site for a lattice, with invented PV names.");
        var (latticeArgument, output) = (new LatticeArgument(command), new SiteOutput(command));
        command.SetAction(parsed =>
        {
            var (path, options) = latticeArgument.Read(parsed);
            var lattice = LatticeFile.Read(path, options);
            return output.Write(parsed, StarterSite.Draft(lattice.Lattice), path, lattice, options);
        });
        return command;
    }
}
